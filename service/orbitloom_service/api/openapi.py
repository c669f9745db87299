"""The OpenAPI document. Run this module to print it."""

import inspect
import json
from typing import Any

from apispec import APISpec
from marshmallow import RAISE, Schema, missing

from orbitloom_service import __version__
from orbitloom_service.api import arrow, problems
from orbitloom_service.api.examples import EXAMPLES
from orbitloom_service.api.operations import OPERATIONS, Operation
from orbitloom_service.api.routes.searches import STREAM_TYPE
from orbitloom_service.api.schemas import responses, search_results
from orbitloom_service.api.schemas.fields import Json, one_of

_DESCRIPTION = (
    "How well a satellite constellation covers a region, and which constellation would do better. "
    "Units are in the names, and times within a run are seconds from its start. The service keeps "
    "nothing between requests."
)
_FAILURES = {
    400: "The body is not JSON.",
    401: "The service has a token, and the request does not carry it.",
    413: "The body is past `max_body_bytes`.",
    415: "The body is not sent as `application/json`.",
    422: "The request is invalid or past a limit; `errors` points at the fields.",
    503: "The service is full, is stopping, or cannot reach its cluster. See `Retry-After`.",
    504: "The work ran past `deadline_s`.",
}
_EVENTS = {
    "progress": search_results.ProgressEventSchema,
    "heartbeat": search_results.HeartbeatEventSchema,
    "result": search_results.ResultEventSchema,
    "error": search_results.ErrorEventSchema,
}
_ARROW_STREAM = {
    "type": "string",
    "contentMediaType": arrow.MEDIA_TYPE,
    "description": (
        f"An Arrow IPC stream, if `Accept` names it and `include` has `{arrow.TABLE}`. Its columns "
        "are `point` and `satellite` (int32), and `start_s` and `end_s` (float64). The rest of the "
        f"JSON answer is in the schema's metadata, under `{arrow.METADATA_KEY}`."
    ),
}
# The empty requirement says that a service may run without a token.
_SECURITY: list[Json] = [{"bearer": []}, {}]


class _Builder:
    def __init__(self) -> None:
        info = {
            "description": _DESCRIPTION,
            "license": {"name": "This description is under the MIT licence", "identifier": "MIT"},
        }
        # A relative address also works behind a proxy that adds a prefix.
        self.spec = APISpec(
            "Orbitloom",
            __version__,
            "3.1.0",
            info=info,
            servers=[{"url": ".", "description": "This service"}],
        )
        meaning = "Needed on every /v1 route when the service has ORBITLOOM_API_TOKEN set."
        bearer = {"type": "http", "scheme": "bearer", "description": meaning}
        self.spec.components.security_scheme("bearer", bearer)

    def refer(self, schema: type[Schema]) -> Json:
        name = schema.__name__.removesuffix("Schema")
        if name not in self.spec.components.schemas:
            self.spec.components.schema(name, self._object(schema()))
        return {"$ref": f"#/components/schemas/{name}"}

    def _object(self, schema: Any) -> Json:
        properties, required = {}, []
        if schema.kind:
            meaning = "Tells the kinds apart."
            properties["kind"] = {"type": "string", "enum": [schema.kind], "description": meaning}
            required.append("kind")
        for name, field in schema.fields.items():
            properties[name] = field.described(self.refer) | {"description": field.meaning}
            if field.load_default is not missing:
                properties[name]["default"] = field.load_default
            required += [name] * field.required
        return {
            "type": "object",
            "description": inspect.getdoc(schema),
            "properties": properties,
            **({"required": required} if required else {}),
            **({"additionalProperties": False} if schema.unknown == RAISE else {}),
        }

    def answers(self, meaning: str, content: dict[str, Json], *failures: int) -> Json:
        media = {kind: {"schema": schema} for kind, schema in content.items()}
        found: Json = {"200": {"description": meaning, "content": media}}
        for status in failures:
            problem = {problems.MEDIA_TYPE: {"schema": self.refer(responses.ProblemSchema)}}
            found[str(status)] = {"description": _FAILURES[status], "content": problem}
        if "503" in found:
            wait = {"description": "Seconds to wait.", "schema": {"type": "integer"}}
            found["503"]["headers"] = {"Retry-After": wait}
        return found

    def post(self, operation: Operation) -> None:
        examples = {name: {"value": body} for name, body in EXAMPLES[operation.name].items()}
        body = {"schema": self.refer(operation.request), "examples": examples}
        content = {"application/json": self.refer(operation.response)}
        if operation.name == "evaluate":
            content[arrow.MEDIA_TYPE] = _ARROW_STREAM
        if operation.name == "optimize":
            events = {name: self.refer(schema) for name, schema in _EVENTS.items()}
            content[STREAM_TYPE] = one_of("event", events)
        post = {
            "operationId": operation.name,
            "summary": operation.summary,
            "description": operation.description,
            "tags": ["Studies"],
            "security": _SECURITY,
            "requestBody": {"required": True, "content": {"application/json": body}},
            "responses": self.answers(str(operation.response.__doc__), content, *_FAILURES),
        }
        self.spec.path(operation.path, operations={"post": post})

    def get(self, path: str, name: str, summary: str, answers: Json) -> None:
        security = _SECURITY if path.startswith("/v1/") else []
        get = {"operationId": name, "summary": summary, "tags": ["Service"], "security": security}
        self.spec.path(path, operations={"get": get | {"responses": answers}})


def document() -> Json:
    builder = _Builder()
    for operation in OPERATIONS:
        builder.post(operation)
    info = {"application/json": builder.refer(responses.InfoSchema)}
    builder.get("/v1/info", "info", "Version and limits", builder.answers("As set.", info, 401))
    status = {"type": "object", "properties": {"status": {"type": "string", "enum": ["ok"]}}}
    ready = builder.answers("The service is ready.", {"application/json": status}, 503)
    builder.get("/healthz", "health", "Readiness", ready)
    metrics = builder.answers("Prometheus text.", {"text/plain": {"type": "string"}})
    builder.get("/metrics", "metrics", "Metrics of all worker processes", metrics)
    whole = builder.spec.to_dict()
    return {"openapi": whole.pop("openapi"), **whole}


if __name__ == "__main__":
    print(json.dumps(document(), indent=2))
