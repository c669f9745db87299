"""The exceptions that carry a problem from the service."""

from orbitloom._errors import OrbitloomError
from orbitloom._models.service import Problem


class ServiceError(OrbitloomError):
    """The service answered with a problem (RFC 9457), whose fields this carries."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem
        self.type = problem.type
        self.title = problem.title
        self.status = problem.status
        self.detail = problem.detail
        self.errors = problem.errors or ()
        self.request_id = problem.request_id

    def __str__(self) -> str:
        # The detail only sums up the field errors, where there are any.
        heading = f"{self.title} ({self.status}):" + ("" if self.errors else f" {self.detail}")
        fields = [f"  {error.pointer or '/'}: {error.message}" for error in self.errors]
        return "\n".join([heading, *fields])


class InvalidRequestError(ServiceError):
    """The request is malformed, invalid or past a limit; `errors` points at the fields."""


class AuthenticationError(ServiceError):
    """The service needs a token, or another one."""

    def __str__(self) -> str:
        return f"{super().__str__()}\nSet ORBITLOOM_API_TOKEN, or pass token= to Client."


class BusyError(ServiceError):
    """The service was still full or unavailable after every retry."""


class DeadlineError(ServiceError):
    """The computation ran past the service's time limit."""


_BY_STATUS: dict[int, type[ServiceError]] = {
    **dict.fromkeys((400, 413, 415, 422), InvalidRequestError),
    **dict.fromkeys((401, 403), AuthenticationError),
    **dict.fromkeys((429, 502, 503), BusyError),
    504: DeadlineError,
}


def error_for(problem: Problem) -> ServiceError:
    """The exception that matches a problem's status."""
    return _BY_STATUS.get(problem.status, ServiceError)(problem)
