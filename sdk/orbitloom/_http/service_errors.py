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
        # The detail of a 422 sums up its field errors, which would say everything twice.
        repeats = any(error.message in self.detail for error in self.errors)
        heading = f"{self.title} ({self.status}):" + ("" if repeats else f" {self.detail}")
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


def error_for(problem: Problem) -> ServiceError:
    """The exception that matches a problem's status."""
    if problem.status in (400, 413, 415, 422):
        return InvalidRequestError(problem)
    if problem.status in (401, 403):
        return AuthenticationError(problem)
    if problem.status in (429, 502, 503):
        return BusyError(problem)
    if problem.status == 504:
        return DeadlineError(problem)
    return ServiceError(problem)
