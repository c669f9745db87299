"""Requests, results and checkpoints that an earlier release saved still open, and go on."""

import json
from pathlib import Path

import pytest

import orbitloom as ol
from tests.asking import ask
from tests.release.record import continued

SAVED = {
    f"{file.parents[1].name}-{file.stem}": json.loads(file.read_text())
    for file in sorted(Path(__file__).parent.glob("*/saved/*.json"))
}
SEARCHES = [name for name, saved in SAVED.items() if "checkpoint" in saved["result"]]
RESULTS = {
    "/v1/coverage": ol.CoverageResult,
    "/v1/coverage/batch": ol.BatchResult,
    "/v1/grid": ol.GridResult,
    "/v1/ground-tracks": ol.GroundTracksResult,
    "/v1/verifications": ol.VerificationResult,
    "/v1/ephemerides": ol.EphemeridesResult,
    "/v1/lifetimes": ol.LifetimesResult,
    "/v1/optimizations": ol.OptimizationResult,
}


def assert_still_holds(old, new, pointer=""):
    """`new` may have more fields and warnings. Times may move by the kernel's 0.01 s."""
    if pointer.endswith("/warnings"):
        assert {w["code"] for w in old} <= {w["code"] for w in new}, pointer
    elif isinstance(old, dict):
        for key, value in old.items():
            assert_still_holds(value, new[key], f"{pointer}/{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), pointer
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_still_holds(*pair, f"{pointer}/{index}")
    elif not isinstance(old, float):
        assert new == old, pointer
    else:
        slack = 0.01 if pointer.endswith("_s") else 1e-4
        assert new == pytest.approx(old, rel=1e-6, abs=slack), pointer


def assert_goes_on(saved, after):
    """An unverified search finds the same designs; a verified one loses none that it had proved."""
    if saved["continued_front"] is not None:
        assert_still_holds(saved["continued_front"], after["front"])
    elif saved["result"]["feasible"]:
        assert after["feasible"]
        rows = [row for design in after["front"] for row in design["requirements"]]
        assert {row["standing"] for row in rows} <= {"proved", "sampled"}
        # Release 1.1 only sampled the latency, and called designs feasible that were not.
        if all(row["metric"] != "max_latency_s" for row in rows):
            before = saved["result"]["history"][-1]["hypervolume"]
            assert after["history"][-1]["hypervolume"] >= before


def without_nulls(text):
    return json.loads(text, object_hook=lambda d: {k: v for k, v in d.items() if v is not None})


@pytest.mark.parametrize("name", SAVED)
def test_a_result_opens_and_is_saved_again_unchanged(name, tmp_path):
    saved, file = SAVED[name], tmp_path / "result.json"
    file.write_text(json.dumps(saved["result"]))
    result = RESULTS[saved["route"]].load(file)
    assert result.records()
    result.save(file)
    assert without_nulls(file.read_text()) == without_nulls(json.dumps(saved["result"]))
    assert type(result).load(file) == result


@pytest.mark.parametrize("name", [name for name in SAVED if name not in SEARCHES])
def test_a_request_gets_the_same_answer(name):
    saved = SAVED[name]
    assert_still_holds(saved["result"], ask(saved["route"], saved["request"]))


@pytest.mark.parametrize("name", SEARCHES)
def test_a_checkpoint_goes_on_as_it_would_have(name):
    saved = SAVED[name]
    before = saved["result"]
    after = ask(saved["route"], continued(saved["request"], before))
    assert after["generations"] == before["generations"] + 2
    is_format_1 = before["checkpoint"]["format_version"] == 1
    assert ("not_verified" in [warning["code"] for warning in after["warnings"]]) == is_format_1
    assert_still_holds(before["history"], after["history"][: before["generations"]])
    assert_goes_on(saved, after)


@pytest.mark.filterwarnings("ignore::orbitloom.OrbitloomWarning")
@pytest.mark.parametrize("name", SEARCHES)
def test_the_sdk_resumes_a_checkpoint_file_and_then_the_one_it_writes(name, server_url, tmp_path):
    saved, file = SAVED[name], tmp_path / "search.checkpoint"
    file.write_text(json.dumps(saved["result"]["checkpoint"]))
    request = saved["request"]
    with ol.Client(server_url) as client:
        for more in (1, 2):
            algorithm = request["algorithm"] | {
                "generations": saved["result"]["generations"] + more
            }
            result = client.optimize(**request | {"algorithm": algorithm}, checkpoint_file=file)
    assert_goes_on(saved, result.to_dict())
