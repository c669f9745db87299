"""Short ways to write regions and read their grids."""

import numpy as np

from tests.asking import ask, refusal


def rectangle(south, north, west, east):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def geojson(document):
    return {"kind": "geojson", "geojson": document}


def hull(*lat_lon):
    return {"kind": "convex_hull", "points": [{"lat_deg": a, "lon_deg": o} for a, o in lat_lon]}


def survey(region, grid=None):
    return ask("/v1/grid", {"region": region} | ({"grid": grid} if grid else {}))


def refused(region, grid=None):
    return refusal("/v1/grid", {"region": region} | ({"grid": grid} if grid else {}))


def lat_lon(response):
    return np.array([(point["lat_deg"], point["lon_deg"]) for point in response["points"]]).T


def rectangle_km2(south, north, width_deg):
    """The area on WGS 84, by summing thin strips."""
    edges = np.radians(np.linspace(south, north, 20_001))
    lat, e2 = (edges[1:] + edges[:-1]) / 2, 0.00669437999014
    strips = 6378.137**2 * (1 - e2) * np.cos(lat) / (1 - e2 * np.sin(lat) ** 2) ** 2
    return float(np.sum(strips * np.diff(edges)) * np.radians(width_deg))
