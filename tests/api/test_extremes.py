"""Schemathesis, and valid requests pushed to the ends of every range, cause no fault."""

import copy
import json
import random
import subprocess

import pytest

from orbitloom_service.api.examples import EXAMPLES
from orbitloom_service.api.operations import OPERATIONS
from tests.api.test_contract import DOCUMENT, FILE, check
from tests.asking import post
from tests.servers import BIN, running_server

SMALL = {"max_work_s": 1, "max_points": 20_000, "max_windows": 20_000, "max_track_samples": 20_000}
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance"
CHECKS += ",response_headers_conformance,response_schema_conformance,negative_data_rejection"


def schemathesis(examples, seed, folder):
    limits = {f"ORBITLOOM_{name.upper()}": value for name, value in SMALL.items()}
    with running_server(**limits) as server:
        options = f"--url {server.url} --checks {CHECKS} --max-examples {examples} --seed {seed}"
        options += (
            " --phases examples,fuzzing --generation-database none --suppress-health-check all"
        )
        command = [BIN / "schemathesis", "run", FILE, *options.split()]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_schemathesis_finds_nothing(tmp_path):
    done = schemathesis(12, 1, tmp_path)
    assert done.returncode == 0, done.stdout[-6000:]


def numbers(schema, value):
    """Each object in `value`, with the name and schema of each number that it might hold."""
    if "$ref" in schema:
        schema = DOCUMENT["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    if "discriminator" in schema:
        yield from numbers({"$ref": schema["discriminator"]["mapping"][value["kind"]]}, value)
    elif isinstance(value, list):
        for item in value:
            yield from numbers(schema["items"], item)
    elif isinstance(value, dict):
        for name, field in schema.get("properties", {}).items():
            field = (
                field["oneOf"][0] if "oneOf" in field and "discriminator" not in field else field
            )
            if field.get("type") in ("number", "integer"):
                yield value, name, field
            elif name in value:
                yield from numbers(field, value[name])


def extreme_request(seed):
    rng = random.Random(seed)
    operation = rng.choice([o for o in OPERATIONS for _ in EXAMPLES[o.name]])
    body = json.loads(json.dumps(rng.choice(list(EXAMPLES[operation.name].values()))))
    if "design" in body:
        orbit = {"altitude_km": 600, "inclination_deg": {"min": 0, "max": 90}}
        body["design"]["orbit"] = orbit | {"mean_anomaly_deg": {"min": 0, "max": 360}}
        body["algorithm"] |= {"population": 8, "generations": 3}
    content = DOCUMENT["paths"][operation.path]["post"]["requestBody"]["content"]
    places = list(numbers(content["application/json"]["schema"], body))
    for holder, name, field in rng.sample(places, min(rng.randint(1, 4), len(places))):
        low, high = field.get("minimum", -1e300), field.get("maximum", 2**53 - 1)
        ends = [low, high, max(low, 1), min(low + 1e-300, high), rng.uniform(low, high)]
        ends = [round(end) if field["type"] == "integer" else end for end in ends]
        holder[name] = rng.choice(ends)
        if "design" in body and "orbit" in body["design"] and holder is body["design"]["orbit"]:
            holder[name] = dict(zip(("min", "max"), sorted(rng.sample(ends, 2)), strict=True))
    return operation.path, copy.deepcopy(body)


@pytest.mark.parametrize("batch", range(4))
def test_the_ends_of_every_range(batch):
    statuses = []
    for seed in range(100 * batch, 100 * batch + 100):
        path, body = extreme_request(seed)
        response = post(path, body, **SMALL)
        assert response.status_code in (200, 422), body
        check(path, response.status_code, response.content_type, response.json)
        statuses.append(response.status_code)
    assert statuses.count(200) > 25
