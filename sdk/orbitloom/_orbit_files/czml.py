"""A scene for Cesium: the satellites, the region and the footprints.

All is Earth-fixed, so a viewer needs no data on the Earth's orientation to place it.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import Any

from orbitloom._models.base import timestamp
from orbitloom._models.geometry import GridResult, GroundTracksResult, Track
from orbitloom._models.states import EphemeridesResult, States
from orbitloom._orbit_files.segments import LAGRANGE_STATES, lagrange_segments
from orbitloom._orbit_files.tables import WRITTEN_BY

Packet = dict[str, Any]

# Okabe and Ito's colours, less those that are lost against the sea or space.
_COLOURS = ((230, 159, 0), (240, 228, 66), (204, 121, 167), (213, 94, 0))
_REGION_COLOUR = (255, 255, 255)
_TRAIL_S = 1500
# Beyond this many, labels hide one another.
_MOST_LABELS = 40


def czml_packets(
    result: EphemeridesResult, tracks: GroundTracksResult, grid: GridResult, region_kind: str
) -> Iterator[Packet]:
    start = result.start
    clock = {
        "interval": _interval(start, 0, result.duration_s),
        "currentTime": timestamp(start),
        "multiplier": 60,
        "range": "LOOP_STOP",
    }
    yield {"id": "document", "name": WRITTEN_BY, "version": "1.0", "clock": clock}
    if region_kind == "points":
        yield from _points(grid)
    elif region_kind != "global":
        yield from _outline(grid)
    labelled = len(result.ephemerides) <= _MOST_LABELS
    for index, (states, track) in enumerate(zip(result.ephemerides, tracks.tracks, strict=True)):
        if states.time_s:
            colour = _COLOURS[index % len(_COLOURS)]
            satellite = _satellite(f"satellite/{index}", states, start, colour, labelled)
            yield satellite
            shapes = _disc if track.footprint is None else _rings
            yield from shapes(satellite, states, track, start, colour)


def _interval(start: datetime, begin_s: float, end_s: float) -> str:
    return "/".join(timestamp(start + timedelta(seconds=t)) for t in (begin_s, end_s))


def _fill(colour: Sequence[int], opacity: int) -> Packet:
    return {"solidColor": {"color": {"rgba": [*colour, opacity]}}}


def _label(text: str, colour: Sequence[int]) -> Packet:
    return {
        "text": text,
        "font": "14px sans-serif",
        "style": "FILL_AND_OUTLINE",
        "fillColor": {"rgba": [*colour, 255]},
        "outlineWidth": 3,
        "horizontalOrigin": "LEFT",
        "pixelOffset": {"cartesian2": [9, 0]},
    }


def _points(grid: GridResult) -> Iterator[Packet]:
    for index, point in enumerate(grid.points):
        place = [point.lon_deg, point.lat_deg, point.height_m or 0]
        packet: Packet = {
            "id": f"point/{index}",
            "name": point.name or f"Point {index}",
            "position": {"cartographicDegrees": place},
            "point": {"pixelSize": 6, "color": {"rgba": [*_REGION_COLOUR, 255]}},
        }
        if point.name and len(grid.points) <= _MOST_LABELS:
            packet["label"] = _label(point.name, _REGION_COLOUR)
        yield packet


def _outline(grid: GridResult) -> Iterator[Packet]:
    """Lines, and no fill: Cesium cannot fill a polygon that spans much of the globe."""
    shapes = grid.outline["coordinates"]
    polygons = shapes if grid.outline["type"] == "MultiPolygon" else [shapes]
    for index, ring in enumerate(ring for polygon in polygons for ring in polygon):
        line = {
            "positions": {"cartographicDegrees": _on_ground(_in_short_steps(ring), 500)},
            "width": 2,
            "material": _fill(_REGION_COLOUR, 255),
        }
        yield {"id": f"region/{index}", "name": "Region", "polyline": line}


def _in_short_steps(ring: Sequence[Sequence[float]]) -> Iterator[Sequence[float]]:
    """A region's edges are straight in longitude and latitude, where Cesium's are geodesics."""
    for (lon, lat), (next_lon, next_lat) in pairwise(ring):
        steps = 1 + int(max(abs(next_lon - lon), abs(next_lat - lat)))
        for k in range(steps):
            yield lon + (next_lon - lon) * k / steps, lat + (next_lat - lat) * k / steps
    yield ring[-1]


def _on_ground(places: Iterable[Sequence[float]], height_m: float = 0) -> list[float]:
    return [value for lon, lat in places for value in (round(lon, 5), round(lat, 5), height_m)]


def _satellite(
    identity: str, states: States, start: datetime, colour: Sequence[int], labelled: bool
) -> Packet:
    pieces = [
        {
            "interval": _interval(start, segment[0].time_s, segment[-1].time_s),
            "epoch": timestamp(start),
            "referenceFrame": "FIXED",
            "interpolationAlgorithm": "LAGRANGE",
            "interpolationDegree": LAGRANGE_STATES - 1,
            "cartesian": [
                value
                for state in segment
                for value in (state.time_s, *(round(1e3 * x, 2) for x in state.position_km))
            ],
        }
        for segment in lagrange_segments(states)
    ]
    packet: Packet = {
        "id": identity,
        "name": states.name,
        "availability": [piece["interval"] for piece in pieces],
        "position": pieces,
        "point": {"pixelSize": 8, "color": {"rgba": [*colour, 255]}},
        "path": {"leadTime": 0, "trailTime": _TRAIL_S, "material": _fill(colour, 200)},
    }
    return packet | ({"label": _label(states.name, colour)} if labelled else {})


def _disc(
    satellite: Packet, states: States, track: Track, start: datetime, colour: Sequence[int]
) -> Iterator[Packet]:
    """Cesium lays an ellipse on the ground beneath the position that it is given."""
    radii = zip(track.time_s, track.footprint_radius_km, strict=True)
    samples = [value for time_s, km in radii for value in (time_s, round(1000 * km, 1))]
    yield {
        "id": f"{satellite['id']}/footprint",
        "name": f"Footprint of {states.name}",
        "parent": satellite["id"],
        "availability": satellite["availability"],
        "position": {"reference": f"{satellite['id']}#position"},
        "ellipse": {
            "semiMajorAxis": {"epoch": timestamp(start), "number": samples},
            "semiMinorAxis": {"reference": "#ellipse.semiMajorAxis"},
            "height": 0,
            "material": _fill(colour, 80),
        },
    }


def _rings(
    satellite: Packet, states: States, track: Track, start: datetime, colour: Sequence[int]
) -> Iterator[Packet]:
    """Cesium cannot interpolate a polygon, so each corner is an object that the polygon follows."""
    footprint, time_s = track.footprint or (), track.time_s
    joins_s = [states.time_s[k] for k in states.segment_starts]

    def kind(k: int) -> tuple[int, list[int]]:
        return bisect_right(joins_s, time_s[k]), [len(ring) - 1 for ring in footprint[k]]

    # For each ring and its count of corners, the runs of samples through which it lasts.
    runs: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for (_, counts), samples in groupby(range(len(time_s)), kind):
        if len(run := list(samples)) > 1:
            for ring, count in enumerate(counts):
                runs[ring, count].append(run)

    for number, ((ring, count), lasting) in enumerate(runs.items()):
        identity = f"{satellite['id']}/footprint/{number}"
        intervals = [_interval(start, time_s[run[0]], time_s[run[-1]]) for run in lasting]
        yield {
            "id": identity,
            "name": f"Footprint of {states.name}",
            "parent": satellite["id"],
            "availability": intervals,
            "polygon": {
                "positions": {"references": [f"{identity}/{k}#position" for k in range(count)]},
                "height": 0,
                "material": _fill(colour, 110),
                "outline": True,
                "outlineColor": {"rgba": [*colour, 255]},
            },
        }
        for corner in range(count):
            pieces = [
                {
                    "interval": interval,
                    "epoch": timestamp(start),
                    "cartographicDegrees": [
                        value
                        for k in run
                        for value in (time_s[k], *_on_ground([footprint[k][ring][corner]]))
                    ],
                }
                for interval, run in zip(intervals, lasting, strict=True)
            ]
            yield {"id": f"{identity}/{corner}", "parent": identity, "position": pieces}
