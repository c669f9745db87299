"""The paper's scenario, and its comparison of the semianalytical method with RK4."""

import pytest

from tests.coverage.building import checked
from tests.validation import savitri


def test_the_known_answer():
    found = checked(savitri.korea(savitri.KNOWN_ANSWER))["summary"]
    assert (found["point_count"], found["area_coverage_percent"]) == (48, 87.5)
    assert found["time_coverage_percent"] == pytest.approx(0.13404, abs=5e-6)
    assert found["mean_max_revisit_s"] == pytest.approx(16916.7, abs=0.05)
    assert found["mean_revisit_s"] == pytest.approx(11162.8, abs=0.05)


@pytest.mark.parametrize("table", savitri.TABLES)
def test_savitri_2017_tabled_designs_agree_with_brute_force(table):
    _, design = savitri.TABLES[table]
    assert checked(savitri.korea(design, savitri.FITTED_NODE_SHIFT_DEG))["windows"]


def test_savitri_2017_figure_6():
    agreement, difference_percent = savitri.figure_6_difference(13)
    assert (agreement.matched, agreement.missed, agreement.invented) == (15, [], [])
    # The paper has 282 s and 4.33%. Starting RK4 from the mean elements as they stand would fail.
    assert agreement.worst_s < 10
    assert difference_percent < 4.33
