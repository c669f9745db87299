"""Fuzz the checkpoint reader, and the search that resumes from what it accepts.

    pip install atheris
    python scripts/fuzz_checkpoints.py [-max_total_time=60]

Each input edits a real checkpoint. Most then get a fresh digest, or nothing past that check would
be tried. The answer must be 200 with a whole result, or 422. Arguments go to libFuzzer.
"""

import copy
import json
import sys
import warnings
from contextlib import suppress
from typing import Any

import atheris

from orbitloom_service.api.admission import Service
from orbitloom_service.api.app import create_app
from orbitloom_service.api.examples import EXAMPLES
from orbitloom_service.design.checkpoint import format as checkpoint
from orbitloom_service.design.checkpoint.fingerprint import digest_numbers
from orbitloom_service.settings import Settings

_AWKWARD: list[Any] = [None, True, "", "1", [], {}, [[]]]
_AWKWARD += [0, -1, 1, 0.5, 100, 360, 1e-300, 1e15, 2**53, 1e300]


def _edit(document: Any, source: Any) -> None:
    holder = document
    while holder:
        key = source.PickValueInList(
            list(holder if isinstance(holder, dict) else range(len(holder)))
        )
        if isinstance(holder[key], dict | list) and source.ConsumeIntInRange(0, 15):
            holder = holder[key]
            continue
        action = source.ConsumeIntInRange(0, 7)
        if action == 0:
            del holder[key]
        elif action < 4:
            holder[key] = source.ConsumeFloatInRange(-10, 8000)
        else:
            holder[key] = copy.deepcopy(source.PickValueInList(_AWKWARD))
        return


def main() -> None:
    warnings.simplefilter("error", RuntimeWarning)
    for function in (checkpoint.Layout.read, checkpoint._whole, checkpoint._table, _edit):
        atheris.instrument_func(function)
    client = create_app(Service(Settings())).test_client()
    bodies = [copy.deepcopy(body) for body in EXAMPLES["optimize"].values()]
    bodies += [copy.deepcopy(body) | {"verify": False} for body in bodies]
    for body in bodies:
        body["algorithm"] |= {"population": 4, "generations": 2, "stall_generations": 1}
        body["checkpoint"] = client.post("/v1/optimizations", json=body).get_json()["checkpoint"]
        body["algorithm"]["generations"] = 3

    def attempt(data: bytes) -> None:
        source = atheris.FuzzedDataProvider(data)
        body = copy.deepcopy(source.PickValueInList(bodies))
        saved = body["checkpoint"]
        for _ in range(source.ConsumeIntInRange(1, 3)):
            _edit(saved, source)
        with suppress(KeyError, TypeError, ValueError, AttributeError):
            tables = (saved["genes"], *saved["figures"].values(), saved["history"])
            if evidence := saved.get("evidence"):
                proved = (evidence["genes"], *evidence["figures"].values())
                counters = evidence["counters"]
                tables += (*proved, evidence["counterexamples"], counters[5:], counters[:5])
            saved["digest"] = digest_numbers(saved["seed"], *tables)
        text = json.dumps(body)
        response = client.post("/v1/optimizations", data=text, content_type="application/json")
        assert response.status_code == 422 or response.get_json()["front"], text

    atheris.Setup(sys.argv, attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
