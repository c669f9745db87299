"""Orbits as tables: entries as they were given, and each satellite's classical elements."""

from collections.abc import Mapping, Sequence

from orbitloom._cli.tables import Table
from orbitloom._models.constellation import Orbit, Satellite, Walker
from orbitloom._wording import walker_name

EQUATORIAL_RADIUS_KM = 6378.1363  # The service's, above which it counts altitude.


def orbit_table(title: str, names: Sequence[str], cells: Sequence[Mapping[str, str]]) -> Table:
    """A row for each name. A column that an orbit does not have is left as a dash."""
    columns: list[str] = []
    for row in cells:
        place = 0
        for column in row:  # A new column goes in after the one that it follows in its row.
            if column not in columns:
                columns.insert(place, column)
            place = columns.index(column) + 1
    rows = [
        [name, *(row.get(column, "-") for column in columns)]
        for name, row in zip(names, cells, strict=True)
    ]
    return Table(title, ["", *columns], rows)


def entry_names(entries: Sequence[Satellite | Walker], first: int = 0) -> list[str]:
    """`first` counts the satellites that come before these, as the service does in naming them."""
    names = []
    for entry in entries:
        if isinstance(entry, Walker):
            group = f"{entry.name}: " if entry.name else ""
            names.append(group + walker_name(vars(entry)))
        else:
            names.append(entry.name or f"Satellite {first + 1}")
        first += entry.satellites if isinstance(entry, Walker) else 1
    return names


def orbit_cells(orbit: Orbit, *, precise: bool = False) -> dict[str, str]:
    """A `precise` orbit has digits enough to fly it again: to about ten metres at its epoch."""
    km, deg, ratio = (".4f", ".4f", ".7f") if precise else (".1f", ".2f", ".4f")
    if orbit.position_km is not None and orbit.velocity_km_s is not None:
        return {
            "Position (km)": ", ".join(map(str, orbit.position_km)),
            "Velocity (km/s)": ", ".join(map(str, orbit.velocity_km_s)),
        }
    cells = {}
    if orbit.repeat is not None:
        cells["Repeat"] = f"{orbit.repeat.revolutions} in {orbit.repeat.days} d"
    if orbit.perigee_altitude_km is not None:
        cells["Perigee"] = f"{orbit.perigee_altitude_km:{km}} km"
        cells["Apogee"] = f"{orbit.apogee_altitude_km:{km}} km"
    elif orbit.semi_major_axis_km or orbit.altitude_km:
        size_km = orbit.semi_major_axis_km or (orbit.altitude_km or 0) + EQUATORIAL_RADIUS_KM
        if precise:
            cells["Semi-major axis"] = f"{size_km:{km}} km"
        cells["Altitude"] = f"{size_km - EQUATORIAL_RADIUS_KM:.1f} km"
    if orbit.eccentricity or (precise and orbit.perigee_altitude_km is None):
        cells["Eccentricity"] = f"{orbit.eccentricity:{ratio}}" if orbit.eccentricity else "0"
    if orbit.sun_synchronous:
        cells["Inclination"] = "Sun-synchronous"
    elif orbit.inclination_deg is not None:
        cells["Inclination"] = f"{orbit.inclination_deg:{deg}}°"
    for name, hours in (("Node time", orbit.ltan_h), ("Descending node time", orbit.ltdn_h)):
        if hours is not None:
            cells[name] = _clock(hours, precise)
    zero = 0.0 if precise else None  # What is left out is 0, which another tool would not know.
    has_node = (orbit.ltan_h, orbit.ltdn_h, orbit.node_longitude_deg) != (None, None, None)
    is_eccentric = orbit.eccentricity or orbit.perigee_altitude_km is not None
    angles = {
        "RAAN": zero if orbit.raan_deg is None and not has_node else orbit.raan_deg,
        "Node longitude": orbit.node_longitude_deg,
        "Arg. of perigee": orbit.arg_perigee_deg or (0 if is_eccentric else zero),
        "Mean anomaly": orbit.mean_anomaly_deg,
        "True anomaly": orbit.true_anomaly_deg,
    }
    if orbit.mean_anomaly_deg is None and orbit.true_anomaly_deg is None:
        angles["Mean anomaly"] = zero
    return cells | {name: f"{value:{deg}}°" for name, value in angles.items() if value is not None}


def _clock(hours: float, precise: bool) -> str:
    if not precise:
        return "{:02}:{:02}".format(*divmod(round(hours * 60) % 1440, 60))
    minutes, hundredths = divmod(round(hours * 360_000) % 8_640_000, 6000)
    return "{:02}:{:02}:{:05.2f}".format(*divmod(minutes, 60), hundredths / 100)
