"""The Flask app."""

import hashlib
import hmac
from collections.abc import Callable

from flask import Flask, Response, g, request
from werkzeug.exceptions import Unauthorized

from orbitloom_service import __version__
from orbitloom_service.api import arrow
from orbitloom_service.api.admission import Job, Service
from orbitloom_service.api.answers import json_response
from orbitloom_service.api.body import read_json
from orbitloom_service.api.monitor import Monitor
from orbitloom_service.api.operations import OPERATIONS, Operation
from orbitloom_service.api.pages import pages
from orbitloom_service.api.problems import problem_response
from orbitloom_service.api.schemas.base import Loading, load
from orbitloom_service.errors import Notice, Unavailable


def create_app(service: Service, processes: int = 1) -> Flask:
    """Up to `processes` forks of the app can add to its metrics at once."""
    app = Flask("orbitloom_service", static_folder=None)
    app.register_error_handler(Exception, lambda error: problem_response(error, g.request_id))
    app.register_blueprint(pages)
    for operation in OPERATIONS:
        view = _view(operation, service)
        app.add_url_rule(operation.path, operation.name, view, methods=["POST"])

    @app.get("/v1/info")
    def info() -> Response:
        return json_response({"version": __version__, "limits": service.settings.in_force()})

    @app.get("/healthz")
    def health() -> Response:
        if service.stopping():
            raise Unavailable("The service is shutting down.")
        return json_response({"status": "ok"})

    metrics = app.extensions["metrics"] = Monitor(app, processes).metrics
    service.on_load = metrics.set_load
    if token := service.settings.api_token:
        app.before_request(lambda: _require_token(token))
    return app


def _require_token(token: str) -> None:
    if not request.path.startswith("/v1/"):
        return
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    # Digests have one length, so the comparison's time does not tell the token's.
    digests = [hashlib.sha256(text.encode()).digest() for text in (given.strip(), token)]
    if not hmac.compare_digest(*digests) or scheme.lower() != "bearer":
        raise Unauthorized("Send this service's token as 'Authorization: Bearer <token>'.")


def _view(operation: Operation, service: Service) -> Callable[[], Response]:
    schema = operation.request()

    def view() -> Response:
        job = g.job = Job(service, request.environ.get("gunicorn.socket"))
        streaming = False
        try:
            notices: list[Notice] = []
            context = Loading(job.limits, job.check, notices)
            body = load(schema, read_json(request, job.limits, job.admit), context)
            as_arrow = operation.name == "evaluate" and arrow.is_wanted(body)
            job.admit()
            answer = operation.answer(body, notices, job)
            if not isinstance(answer, Response):
                return arrow.arrow_response(answer) if as_arrow else json_response(answer)
            streaming = True
            answer.call_on_close(job.release)
            return answer
        finally:
            if not streaming:
                job.release()

    return view
