"""Every example runs, and its answer makes sense."""

import re
import runpy
import sys

import matplotlib
import pytest
from matplotlib import image, pyplot

from tests.sdk.samples import ROOT

EXAMPLES = ROOT / "examples"


@pytest.fixture
def printed(request, server_url, tmp_path, monkeypatch, capsys):
    """What the example that the test is named for prints, run in an empty folder."""
    script = EXAMPLES / f"{request.node.name.removeprefix('test_')}.py"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ORBITLOOM_URL", server_url)
    monkeypatch.setattr(sys, "argv", [str(script)])
    matplotlib.use("agg")
    runpy.run_path(str(script), run_name="__main__")
    pyplot.close("all")
    return capsys.readouterr().out


def numbers(pattern, text):
    found = [float(number) for number in re.findall(pattern.replace("#", r"([\d.]+)"), text)]
    assert found, text
    return found


def test_every_example_is_listed_and_tested():
    names = {script.stem for script in EXAMPLES.glob("*.py")}
    assert names == set(re.findall(r"\]\((\w+)\.py", (EXAMPLES / "README.md").read_text("utf-8")))
    assert {f"test_{name}" for name in names} <= set(globals())


def test_korea(printed):
    assert numbers("Walker #/", printed) == [6]
    assert numbers("longest wait found is # min", printed) <= numbers("than # min", printed) <= [60]


def test_launch_errors(printed):
    missed = numbers(": +# miss", printed)
    assert missed[0] < 5 < 45 < missed[-1]
    assert max(numbers("no errors, # min", printed)) <= 60


def test_delta_v_budget(printed):
    counts, delta_vs = numbers("Walker #/", printed), numbers("# m/s", printed)
    assert counts[0] <= 6 < counts[-1]
    assert 60 >= delta_vs[0] > delta_vs[-1]
    assert max(numbers(r"at most # min \(proved", printed)) <= 60


def test_capital_and_country(printed):
    seoul, most = numbers(r"at most # h \(proved", printed)
    assert seoul <= 3 < most <= 24
    assert numbers("at # km", printed)[0] < 800


def test_two_launches(printed):
    costs = numbers("a cost of #[.] ", printed)
    assert costs == sorted(costs)
    assert "'Morning' and" in printed.splitlines()[-1]
    assert "'Any time'" not in printed.splitlines()[0]
    for limit, bound in zip(
        numbers("Within # h", printed), numbers("than # h", printed), strict=True
    ):
        assert bound <= limit


def test_savitri(printed):
    assert "15,000 designs" in printed
    assert numbers("most area covered is #%", printed) == [100]
    assert len(numbers("inclination +#°", printed)) == 9


def test_sentinel2_daylight(printed):
    assert numbers("Longest revisit: # days", printed) == [5.0]  # The mission's own figure.
    # 10:30 local time is near 08:00 UTC in Kenya; a night pass would be near 20:00.
    assert numbers(r"First image: \S+ #:", printed)[0] in (7, 8)


def test_global_communications(printed):
    covered = numbers("#%", printed)
    assert covered == sorted(covered)
    assert covered[0] < 95 < 99.9 < covered[2]  # Iridium's 66 are about enough.


def test_fewest_satellites(printed):
    assert max(numbers("longest gap # min", printed)) <= 60
    counts, altitudes = numbers("Walker #/", printed), numbers("at # km", printed)
    assert counts[0] <= 6
    assert altitudes == sorted(altitudes, reverse=True)


def test_two_more_satellites(printed):
    assert len(numbers("Add: inclination #°", printed)) == 2
    for before, after in zip(numbers("# h ->", printed), numbers("-> # h", printed), strict=True):
        assert after < 0.85 * before


def test_sun_synchronous(printed):
    assert numbers("#% of Chile", printed) == [100]
    assert [9 <= hour <= 15 for hour in numbers("# h local time", printed)] == [True] * 3


def test_pictures(printed):
    for name in ("coverage-map.png", "pareto-front.png"):
        assert name in printed
        ours, published = image.imread(name), image.imread(ROOT / "docs" / "images" / name)
        # Another version of matplotlib moves pixels, but not the picture's overall colour.
        assert ours.mean(axis=(0, 1)) == pytest.approx(published.mean(axis=(0, 1)), abs=0.02)


def test_delivery_time(printed):
    assert max(numbers("met within # min", printed)) <= 240
    far, near = numbers("Walker #/", printed)
    assert near < far  # A station in the region takes each picture at once.
    assert numbers("lands # min old", printed)[1] < 1


def test_radar_pair(printed):
    gaps, bounds = numbers("longest wait # days", printed), numbers("more than #", printed)
    assert gaps[:2] == bounds[:2] == [6, 6]  # Sentinel-1's own figure for a pair.
    assert gaps[2] <= bounds[2] < 6


def test_push_broom_daylight(printed):
    assert numbers("# satellites", printed)[0] <= 4
    assert numbers("image: # h", printed) <= numbers("more than # h", printed) <= [50]
