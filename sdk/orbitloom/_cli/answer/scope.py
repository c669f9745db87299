"""How far an answer reaches: for how long, under which model, and with what margins."""

import math
from collections.abc import Iterator, Sequence

from orbitloom._cli.answer.rows import GAP, Row, region_gap_limit_s
from orbitloom._cli.orbit_tables import EQUATORIAL_RADIUS_KM
from orbitloom._cli.tables import Table
from orbitloom._models.base import Json
from orbitloom._models.verification import Margins, VerificationResult
from orbitloom._wording import exact_figure, exact_span, listed

_MU_KM3_S2 = 398_600.4418  # WGS 84.
_LOCAL_TIME_S_PER_DEG = 240
_PROPAGATORS = {
    "j2": "mean elements that drift under J2",
    "two_body": "fixed ellipses, with no drift",
    "rk4": "numerical integration with J2",
}
_BOX = {
    "along_track_deg": "° along the track",
    "raan_deg": "° in RAAN",
    "inclination_deg": "° in inclination",
    "altitude_km": " km in altitude",
}


def despite(conditions: Json) -> str:
    hardships = []
    if conditions.get("lost_satellites"):
        hardships.append("any one satellite lost")
    if error_deg := conditions.get("pointing_error_deg"):
        hardships.append(f"a pointing error of {error_deg:g}°")
    if box := _box_words(conditions):
        hardships.append(f"slot errors of up to {box}")
    return f", with {listed(hardships)}" if hardships else ""


def _box_words(conditions: Json) -> str:
    box = conditions.get("station_keeping_box") or {}
    return listed([f"±{box[name]:g}{words}" for name, words in _BOX.items() if box.get(name)])


def how_long(proof: VerificationResult, rows: Sequence[Row]) -> str:
    """The bound for any time speaks only for the gap in the scenario's region."""
    span, ever_s = exact_span(proof.duration_s), proof.any_time_bound_s
    if ever_s is None:
        return f"This is for {span} only. Nothing is shown of later dates."
    limit_s = region_gap_limit_s(rows)
    ever = exact_figure(GAP, ever_s, math.ceil, [] if limit_s is None else [limit_s])
    bound = f"no place waits more than {ever}" if ever_s else "no place has a gap"
    if limit_s is not None and ever_s > limit_s:
        return f"This is for {span} only. At other dates, all that is shown is that {bound}."
    lead = "At any date" if limit_s is None else "The limit on the gap holds at any date"
    others = any(r.of_coverage and region_gap_limit_s([r]) is None for r in rows)
    return f"{lead}: while the orbits follow the model, {bound}." + (
        f" The {'other ' * (limit_s is not None)}requirements are for {span} only." * others
    )


def model_words(scenario: Json, carriers: Sequence[Json], conditions: Json) -> str:
    """`carriers` are the entries of a constellation, or the groups of a design."""
    kinds, parts, omitted = {carrier["kind"] for carrier in carriers}, [], []
    if kinds - {"catalog", "ephemeris"}:
        parts.append(_PROPAGATORS[scenario.get("propagator", "j2")])
        with_drag = [("drag" in each) for each in carriers if "text" not in each]
        if scenario.get("station_keeping") or "station_keeping_box" in conditions:
            parts[0] += ", held against drag by station-keeping"
        elif all(with_drag):
            parts[0] += ", with drag and no station-keeping"
        else:
            omitted.append("the drag of some satellites" if any(with_drag) else "drag")
        omitted += ["slot errors"] * (not _box_words(conditions))
        omitted.append("the pull of the Moon and the Sun")
    parts += ["SGP4 for element sets"] * ("catalog" in kinds)
    parts += ["ephemerides as their files give them"] * ("ephemeris" in kinds)
    omitted += ["manoeuvres"] * ("catalog" in kinds)
    return f"{'; '.join(parts)}. It leaves out {listed([*omitted, 'terrain', 'cloud'], 9)}."


def margins_table(margins: Margins, proof: VerificationResult, conditions: Json) -> Table:
    """Distances and times are those at the lowest perigee, so that no satellite has less."""
    radius_km = EQUATORIAL_RADIUS_KM + proof.min_perigee_altitude_km
    track_km, node_km = (
        math.radians(angle) * radius_km for angle in (margins.along_track_deg, margins.raan_deg)
    )
    track_s = track_km / math.sqrt(_MU_KM3_S2 / radius_km)
    node_s = margins.raan_deg * _LOCAL_TIME_S_PER_DEG

    def cells(angle_deg: float, km: float, seconds: float) -> Iterator[str]:
        yield from (f"±{angle_deg:g}°", f"±{_rounded_down(km):,g} km")
        yield f"±{_rounded_down(seconds):,g} s"

    beyond = " beyond the box" if _box_words(conditions) else " from its slot"
    return Table(
        f"Margins: how far a satellite may stray{beyond}, in one way at a time",
        ["Way", "Angle", "Distance", "Time"],
        [
            ["Along the track", *cells(margins.along_track_deg, track_km, track_s)],
            ["RAAN (local time of the node)", *cells(margins.raan_deg, node_km, node_s)],
            ["Altitude", "-", f"±{margins.altitude_km:g} km", "-"],
        ],
    )


def _rounded_down(value: float) -> float:
    """To three digits."""
    step = 10.0 ** (math.floor(math.log10(value or 1)) - 2)
    return math.floor(round(value / step, 6)) * step
