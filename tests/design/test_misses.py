"""The polish's measure of misses, against the engine."""

import numpy as np
import pytest

from orbitloom_service.design.seeding.polish.hopping import Polish
from tests.asking import ask
from tests.design import questions
from tests.design.questions import with_design
from tests.design.studies import ROUTE

RADAR = {"look_side": "right", "min_incidence_deg": 20, "max_incidence_deg": 55}
BY_DAY = {"half_angle_deg": 55, "min_sun_elevation_deg": 5}
BOX = {"station_keeping_box": {"along_track_deg": 1, "raan_deg": 0.5}}
FLYING = [{"kind": "satellite", "orbit": {"altitude_km": 600, "inclination_deg": 45}}]


@pytest.mark.parametrize(
    ("sensor", "limit_h", "more"),
    [
        ({"half_angle_deg": 50}, 8, {}),
        (RADAR, 12, {}),
        (BY_DAY, 17, {}),
        ({"half_angle_deg": 50}, 8, {"verify": BOX}),
        ({"half_angle_deg": 50}, 12, {"verify": {"lost_satellites": 1}}),
        ({"half_angle_deg": 50}, 7, {"existing": FLYING}),
    ],
)
def test_nothing_is_missed_just_where_the_engine_finds_the_limit_kept(
    sensor, limit_h, more, monkeypatch
):
    body = with_design(questions.tailored(questions.KOREA, 0, 3600 * limit_h), satellites=3)
    body |= more | {"algorithm": {"seed": 1, "population": 4, "generations": 9}}
    body["scenario"]["sensor"] = sensor
    body["scenario"]["region"] = {
        "kind": "points",
        "points": [{"lat_deg": 35, "lon_deg": 127}, {"lat_deg": 38, "lon_deg": 129}],
    }
    agreements = []

    def compare(polish, step, context):
        shell, screening = polish._shells_of(0, context.executor.check)[0], polish._screening
        descent = polish._descent(0, shell, 3, context.leader, context, context.evidence)
        layouts = context.rng.uniform([0, 0, 0.6], [6.28, 6.28, 1.0], (150, 3, 3))
        genes = np.array([polish._genes(0, shell, context.leader, own) for own in layouts])
        gaps_s = screening.sampled_gaps_s(genes, context.evidence, context.executor)
        costs = np.array([descent.best_of([own], 1e-5, lambda: None).cost for own in layouts])
        agreements.append((gaps_s <= 3600 * limit_h, costs == 0))

    monkeypatch.setattr(Polish, "seeds", compare)
    monkeypatch.setattr("orbitloom_service.design.seeding.polish.hopping._MOST_STEPS", 1)
    ask(ROUTE, body)
    ((kept, costless),) = agreements
    assert 10 <= kept.sum() <= 140
    assert np.count_nonzero(kept != costless) <= 3
