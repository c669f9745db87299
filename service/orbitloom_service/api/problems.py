"""Every failure as an RFC 9457 problem."""

import logging
from typing import Any

from flask import Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound

from orbitloom_service.api.answers import json_response
from orbitloom_service.api.schemas.base import InvalidRequest
from orbitloom_service.errors import DeadlinePassed, InputError, Interrupted, shown

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_S = 1

# A status that a client sees, with the last word of its problem type, and its title.
KINDS = {
    400: ("malformed", "Malformed request"),
    401: ("unauthorized", "Token required"),
    413: ("too-large", "Body too large"),
    415: ("media-type", "Unsupported media type"),
    422: ("invalid", "Invalid request"),
    500: ("internal", "Internal error"),
    503: ("unavailable", "Service unavailable"),
    504: ("deadline", "Deadline passed"),
}


def describe(error: Exception, request_id: str) -> dict[str, Any]:
    extra: dict[str, Any] = {}
    if isinstance(error, InvalidRequest | InputError):
        errors = error.errors if isinstance(error, InvalidRequest) else [error]
        status, first = 422, errors[0]
        detail = f"{first.pointer}: {first.message}" if first.pointer else first.message
        detail += f" (And {len(errors) - 1} more: see errors.)" * (len(errors) > 1)
        extra["errors"] = [{"pointer": item.pointer, "message": item.message} for item in errors]
    elif isinstance(error, Interrupted):
        status, detail = 504 if isinstance(error, DeadlinePassed) else 503, str(error)
    elif isinstance(error, HTTPException):
        status, detail = error.code or 500, _http_detail(error)
    elif isinstance(error, MemoryError):
        status, detail = 503, "The service is short of memory. Try again, or ask for less."
    else:
        fields = {"request_id": request_id}
        logging.getLogger("orbitloom").error("fault", exc_info=error, extra={"fields": fields})
        status, detail = 500, "This is a fault in the service. Its log has more, under request_id."
    kind, title = KINDS.get(status, (None, getattr(error, "name", "Error")))
    return {
        "type": f"urn:orbitloom:problem:{kind}" if kind else "about:blank",
        "title": title,
        "status": status,
        "detail": detail,
        **extra,
        "request_id": request_id,
    }


def _http_detail(error: HTTPException) -> str:
    if isinstance(error, NotFound):
        return f"There is no route {shown(request.path)}. /docs lists them all."
    if isinstance(error, MethodNotAllowed):
        return f"This route takes {', '.join(sorted(error.valid_methods or ()))}."
    return error.description or ""


def problem_response(error: Exception, request_id: str) -> Response:
    problem = describe(error, request_id)
    response = json_response(problem, problem["status"], MEDIA_TYPE)
    if response.status_code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    if response.status_code == 503:
        response.headers["Retry-After"] = str(RETRY_AFTER_S)
    if isinstance(error, MethodNotAllowed):
        response.allow.update(sorted(error.valid_methods or ()))
    return response
