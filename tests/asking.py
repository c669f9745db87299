"""Posts to the app in this process, which is quicker than a server and shows tracebacks."""

from functools import cache

import orjson

from orbitloom_service.api.admission import Service
from orbitloom_service.api.app import create_app
from orbitloom_service.limits import Limits
from orbitloom_service.settings import Settings


@cache
def client(threads=2, **limits):
    return create_app(Service(Settings(Limits(**limits), threads))).test_client()


def post(route, body, **limits):
    data = orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY)
    return client(**limits).post(route, data=data, content_type="application/json")


def ask(route, body, **limits):
    response = post(route, body, **limits)
    assert response.status_code == 200, response.text[:2000]
    return orjson.loads(response.data)


def refusal(route, body, **limits):
    """The pointer and message of the first error."""
    response = post(route, body, **limits)
    assert response.status_code == 422, response.text[:2000]
    error = response.json["errors"][0]
    return error["pointer"], error["message"]
