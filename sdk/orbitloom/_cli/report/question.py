"""What was asked, in words. It reads the request as JSON, which the service has accepted."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from orbitloom._cli.answer.rows import metric_name
from orbitloom._models.base import Json
from orbitloom._models.design import as_cost
from orbitloom._models.geometry import GridResult
from orbitloom._wording import counted, exact_span, listed, walker_name
from orbitloom._worst_place import place

_MAX_NAMES = 5
_SEARCHED = {
    "semi_major_axis_km": "semi-major axis",
    "altitude_km": "altitude",
    "perigee_altitude_km": "perigee",
    "apogee_altitude_km": "apogee",
    "eccentricity": "eccentricity",
    "inclination_deg": "inclination",
    "raan_deg": "RAAN",
    "ltan_h": "ascending node time",
    "ltdn_h": "descending node time",
    "node_longitude_deg": "node longitude",
    "arg_perigee_deg": "argument of perigee",
    "mean_anomaly_deg": "mean anomaly",
    "true_anomaly_deg": "true anomaly",
}
_UNITS = {"km": " km", "deg": "°", "h": " h"}


def region_words(region: Json, grid: GridResult, name: str | None) -> str:
    """`name` is the country or the file that the region came from."""
    kind, area = region["kind"], f"{grid.area_km2:,.{0 if grid.area_km2 >= 100 else 2}f} km²"
    if kind == "global":
        return "The whole Earth"
    if kind == "box":
        lats = (_degrees(region[f"{side}_deg"], "NS") for side in ("south", "north"))
        lons = (_degrees(region[f"{side}_deg"], "EW") for side in ("west", "east"))
        all_round = abs(region["east_deg"] - region["west_deg"]) == 360
        return f"{' to '.join(lats)}, {'all round' if all_round else ' to '.join(lons)} ({area})"
    if kind == "geojson":
        names = [name] if name else _feature_names(region["geojson"])
        inside = grid.points[len(grid.points) // 2]
        outline = f"An outline that takes in {place(inside.lat_deg, inside.lon_deg)}"
        return f"{listed(names) or outline} ({area})"
    points = places_words(region["points"], "point", f" from {name}" if name else "")
    return points if kind == "points" else f"The convex hull ({area}) of {points}"


def places_words(points: Sequence[Json], noun: str, source: str = "") -> str:
    names = [p.get("name") or f"({place(p['lat_deg'], p['lon_deg'])})" for p in points]
    return f"{counted(len(points), noun)}{source}: {listed(names)}"


def _degrees(value: float, hemispheres: str) -> str:
    return f"{abs(value):g}°" + f" {hemispheres[value < 0]}" * bool(value)


def _feature_names(geojson: Json) -> list[str]:
    features = geojson.get("features") if geojson.get("type") == "FeatureCollection" else [geojson]
    labels = (feature.get("properties") for feature in features or ())
    names = (each.get("name", each.get("NAME")) for each in labels if isinstance(each, dict))
    return list(dict.fromkeys(name[:100] for name in names if isinstance(name, str) and name))


def dates_words(start: datetime, duration_s: float) -> str:
    ends = (start, start + timedelta(seconds=duration_s))
    first, last = (f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00") for moment in ends)
    return f"{first} to {last} UTC ({exact_span(duration_s)})"


def sensors_words(scenario: Json, carriers: Sequence[Json]) -> list[str]:
    """A line for each sensor. An entry's or a group's own takes the place of the scenario's."""
    users: dict[str, list[str]] = {}
    for carrier in carriers:
        words = _sensor_words(carrier.get("sensor", scenario.get("sensor", {})))
        users.setdefault(words, []).append(carrier.get("name") or _entry_words(carrier))
    lines = [
        f"{listed(list(dict.fromkeys(names)), 3)}: {words}" if len(users) > 1 else words
        for words, names in users.items()
    ]
    if len(lines) > _MAX_NAMES:
        lines[_MAX_NAMES - 1 :] = [f"and {len(lines) - _MAX_NAMES + 1:,} more sensors"]
    if (needed := scenario.get("min_satellites_in_view", 1)) > 1:
        lines.append(f"A place is covered only while {needed:g} satellites see it at once")
    if scenario["region"]["kind"] == "points" and (
        masked := sum(bool(p.get("min_elevation_deg")) for p in scenario["region"]["points"])
    ):
        lines.append(f"Limited too by an elevation mask at {counted(masked, 'point')}")
    return lines


def _sensor_words(sensor: Json) -> str:
    clauses = [*_view_words(sensor), *_limit_words(sensor)]
    text = "; ".join(clauses or ["sees out to the horizon"])
    return text[0].upper() + text[1:]


def _view_words(sensor: Json) -> Iterator[str]:
    turns = [
        f"{verb} {abs(angle):g}° {ways[angle < 0]}"
        for field, verb, ways in (
            ("roll_deg", "rolled", ("left", "right")),
            ("pitch_deg", "pitched", ("forward", "back")),
            ("yaw_deg", "yawed", ("right", "left")),
        )
        if (angle := sensor.get(field))
    ]
    aim = f", {listed(turns)}" if turns else " about nadir"
    if "half_angle_deg" in sensor:
        yield f"a cone of half-angle {sensor['half_angle_deg']:g}°{aim}"
    if "swath_km" in sensor:
        yield f"a cone with a swath of {sensor['swath_km']:,g} km{' at nadir' * bool(turns)}{aim}"
    if "along_track_half_angle_deg" in sensor:
        along, across = (sensor[f"{way}_track_half_angle_deg"] for way in ("along", "cross"))
        yield f"a rectangle of ±{along:g}° along track and ±{across:g}° across{aim}"
    if side := sensor.get("look_side"):
        sides = "both sides" if side == "both" else f"the {side}"
        yield f"looks to {sides}, within {sensor.get('max_squint_deg', 1):g}° of broadside"


def _limit_words(sensor: Json) -> Iterator[str]:
    if band := _band(sensor, "incidence_deg"):
        yield f"incidence {band}"
    if sensor.get("min_elevation_deg"):
        yield f"sees a place from at least {sensor['min_elevation_deg']:g}° above its horizon"
    if band := _band(sensor, "sun_elevation_deg"):
        yield f"only with the Sun's elevation {band}"
    if direction := sensor.get("pass_direction"):
        yield f"{direction} passes only"
    if range_km := sensor.get("max_range_km"):
        yield f"within {range_km:,g} km"
    if gsd_m := sensor.get("max_gsd_m"):
        yield f"ground samples of at most {gsd_m:,g} m, from pixels of {sensor['ifov_urad']:g} µrad"
    if least_s := sensor.get("min_access_s"):
        yield f"only windows of at least {least_s:,g} s"


def _band(sensor: Json, name: str) -> str | None:
    least, most = sensor.get(f"min_{name}"), sensor.get(f"max_{name}")
    if most is None:
        return None if least is None else f"at least {least:g}°"
    return f"at most {most:g}°" if least is None else f"from {least:g}° to {most:g}°"


def fleet_words(entries: Sequence[Json], count: int) -> str:
    parts = [_entry_words(entry) for entry in entries if entry["kind"] != "satellite"]
    if singles := sum(entry["kind"] == "satellite" for entry in entries):
        parts.append(f"{singles:,} given one by one" if parts else "")
    return ": ".join(filter(None, [counted(count, "satellite"), listed(parts)]))


def _entry_words(entry: Json) -> str:
    if entry["kind"] == "walker":
        return walker_name(entry)
    kinds = {"catalog": "element sets", "ephemeris": "an ephemeris", "satellite": "a satellite"}
    return str(entry.get("name") or kinds[entry["kind"]])


def groups_of(design: Json) -> list[Json]:
    """Each group under the name that the service gives it, or the design as the only one."""
    if design["kind"] != "groups":
        return [design]
    costs = {field: value for field, value in design.items() if field.startswith("cost_")}
    return [{"name": f"Group {k + 1}", **costs, **g} for k, g in enumerate(design["groups"])]


def design_words(design: Json) -> list[str]:
    return [
        (f"{group['name']}: " if "name" in group else "") + "; ".join(_group_words(group))
        for group in groups_of(design)
    ]


def _group_words(group: Json) -> Iterator[str]:
    count = f"{_range(group['satellites'])} satellite{'s' * (group['satellites'] != 1)}"
    if "planes" in group:
        count += f" in {_range(group['planes'])} plane{'s' * (group['planes'] != 1)}"
    if group["kind"] == "walker":
        phasing = f" with phasing {group['phasing']:g}" if "phasing" in group else ""
        pattern = group.get("pattern", "delta")
        kinds = {"streets": "streets of coverage", "any": "a Walker delta, star or streets"}
        yield f"{count}, as {kinds.get(pattern, f'a Walker {pattern}')}{phasing}"
    else:
        yield count + (", on one ground track" if group.get("same_track") else ", placed freely")
    yield ", ".join(_orbit_words(group["orbit"])) if "orbit" in group else "the default orbits"
    if shared := group.get("shared"):
        yield f"all with the same {listed([_SEARCHED.get(name, name) for name in shared], 20)}"
    costs = [
        f"{group[field]:,.10g} a {part}"
        for part in ("satellite", "plane")
        if (field := f"cost_per_{part}") in group
    ]
    if costs:
        yield f"costing {listed(costs)}"


def _orbit_words(orbit: Json) -> Iterator[str]:
    if repeat := orbit.get("repeat"):
        yield f"repeating after {repeat['revolutions']:g} revolutions in {repeat['days']:g} d"
    if orbit.get("sun_synchronous"):
        yield "Sun-synchronous"
    for field, name in _SEARCHED.items():
        if orbit.get(field) == {"min": 0, "max": 360}:
            yield f"any {name}"
        elif field in orbit:
            yield f"{name} {_range(orbit[field])}{_UNITS.get(field.split('_')[-1], '')}"


def _range(value: Any) -> str:
    ends = (value["min"], value["max"]) if isinstance(value, dict) else (value,)
    return " to ".join(dict.fromkeys(f"{end:,.8g}" for end in ends))


def goals_words(objectives: Sequence[str], scenario: Json) -> str:
    goals: dict[str, list[str]] = {}
    for metric in objectives:
        name = metric_name(metric, scenario)
        name = name if name.startswith("PDOP") else name[0].lower() + name[1:]
        goals.setdefault("Maximise" if as_cost(metric, 1) < 0 else "Minimise", []).append(name)
    return ". ".join(f"{verb} {listed(names)}" for verb, names in goals.items())
