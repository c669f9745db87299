"""HTTP to one service: the token, retries, problems and streamed lines."""

import contextlib
import functools
import ipaddress
import itertools
import json
import random
import time
import weakref
from collections.abc import Callable, Generator, Iterator
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from orbitloom._errors import InputError, OrbitloomError, UnreachableError
from orbitloom._http import arrow
from orbitloom._http.service_errors import BusyError, error_for
from orbitloom._http.unreachable import is_transient, unreachable, without_password
from orbitloom._models.base import Json, Response
from orbitloom._models.service import Problem
from orbitloom._version import __version__
from orbitloom._wording import quoted

CONNECT_TIMEOUT_S = 10.0
FIRST_BACKOFF_S = 0.2
MAX_BACKOFF_S = 10.0
MAX_RETRY_AFTER_S = 120.0  # Past this, the caller would rather hear than wait.
_MAX_TIMEOUT_S = 20 * 86400.0  # Sockets count milliseconds in 32 bits.
_LARGE_BYTES = 2**20
_JSON, _EVENTS = "application/json", "application/x-ndjson"

_Answer = TypeVar("_Answer", bound=Response)


class Transport:
    """Sends requests. The service keeps no state, so any of them can safely be sent again."""

    def __init__(self, base_url: str, token: str | None, timeout: float, retries: int) -> None:
        self._root = _checked_url(base_url)
        self.url = without_password(self._root)
        if not timeout > 0 or retries < 0:
            raise InputError(f"timeout={timeout} must be above 0 and retries={retries} 0 or more.")
        self._timeout = min(timeout, _MAX_TIMEOUT_S)
        self._retries = retries
        self._finalizer: Callable[[], object] = lambda: None
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"orbitloom/{__version__}"
        # A proxy from the environment cannot reach this machine's loopback.
        self._session.trust_env = not _is_plain_loopback(self._root)
        if token := (token or "").strip():
            if not (token.isascii() and token.isprintable()):
                raise InputError("The token must be printable ASCII, on one line.")
            # Set as a header, it would be replaced by a .netrc file.
            self._session.auth = functools.partial(_with_token, token)

    def close(self) -> None:
        self._session.close()
        self._finalizer()

    def after_closing(self, stop_service: Callable[[], object]) -> None:
        """Call this once: on `close`, when the transport is dropped, or when Python exits."""
        session = self._session

        def finish() -> None:
            session.close()  # A service that is stopping waits a while for open connections.
            stop_service()

        self._finalizer = weakref.finalize(self, finish)

    def call(self, path: str, body: Json | None, answer: type[_Answer]) -> _Answer:
        """POST a body, or GET without one, and read the answer."""
        with self._send(path, body, _JSON) as response:
            return self.read(self._parse(response.content), answer)

    def call_for_table(self, path: str, body: Json, answer: type[_Answer], table: str) -> _Answer:
        """`call`, with the field `table` sent as Arrow if both sides can."""
        accept = f"{arrow.MEDIA_TYPE}, {_JSON};q=0.9" if arrow.is_installed() else _JSON
        with self._send(path, body, accept) as response:
            if not response.headers.get("Content-Type", "").startswith(arrow.MEDIA_TYPE):
                return self.read(self._parse(response.content), answer)
        try:
            rest, columns = arrow.read_stream(response.content)
        except (RuntimeError, KeyError, TypeError, ValueError) as error:
            raise self._unexpected(f"an Arrow stream that cannot be read ({error})") from None
        return self.read(self._parse(rest) | {table: columns}, answer)

    def stream(self, path: str, body: Json) -> Generator[dict[str, Any], None, None]:
        """The lines of an event stream. They simply end if the connection is cut."""
        with self._send(path, body, _EVENTS) as response:
            if "ndjson" not in (media_type := response.headers.get("Content-Type", "no type")):
                raise self._unexpected(f"{media_type}, not an event stream")
            with contextlib.suppress(requests.RequestException):
                yield from map(self._parse, _whole_lines(response))

    def read(self, document: Any, answer: type[_Answer]) -> _Answer:
        try:
            return answer.from_dict(document)
        except InputError as error:
            raise self._unexpected(f"something other than {answer.__name__} ({error})") from None

    def _send(self, path: str, body: Json | None, accept: str) -> requests.Response:
        """Tries again by hand: urllib3's `Retry` misses an answer that is cut short, and cannot
        tell a read that timed out from a dropped connection, or give up on a long Retry-After.
        """
        data = None if body is None else json.dumps(body, separators=(",", ":")).encode()
        headers = {"Accept": accept} | ({} if data is None else {"Content-Type": _JSON})
        for attempt in itertools.count():
            failure: OrbitloomError
            try:
                response = self._session.request(
                    "GET" if data is None else "POST",
                    self._root + path,
                    data=data,
                    headers=headers,
                    stream=accept == _EVENTS,
                    timeout=(min(CONNECT_TIMEOUT_S, self._timeout), self._timeout),
                    allow_redirects=False,  # A redirect would turn the POST into a GET.
                )
                if response.status_code == 200:
                    return response
                with response:
                    failure = error_for(self._problem(response))
                wait_s = _retry_after_s(response.headers.get("Retry-After", ""))
                may_retry = isinstance(failure, BusyError) and wait_s <= MAX_RETRY_AFTER_S
            except requests.ReadTimeout:
                raise UnreachableError(
                    f"{self.url} did not answer within {self._timeout:g} s. "
                    "Raise the timeout, or ask for less."
                ) from None
            except (OSError, ValueError) as error:  # requests wraps only some of these.
                failure = unreachable(self.url, error, self._session.trust_env)
                wait_s, may_retry = 0.0, is_transient(error)
            if not may_retry or attempt >= self._retries:
                break
            # The jitter keeps clients that were refused together from returning together.
            backoff_s = min(FIRST_BACKOFF_S * 2 ** min(attempt, 16), MAX_BACKOFF_S)
            time.sleep(wait_s + backoff_s * random.SystemRandom().uniform(0.5, 1))
        raise failure from None

    def _problem(self, response: requests.Response) -> Problem:
        """The service's problem, or one made up for a gateway that answered in its place."""
        with contextlib.suppress(ValueError, RecursionError):
            return Problem.from_dict(json.loads(response.content))
        if location := response.headers.get("Location"):
            detail = f"{self.url} redirects to {location}. Use that service's URL."
        else:
            detail = f"{self.url} answered {quoted(response.text.strip())}."
            detail += " Is it the root of an Orbitloom service?" * (response.status_code < 500)
        title = response.reason or "Error"
        return Problem(type="about:blank", title=title, status=response.status_code, detail=detail)

    def _parse(self, content: bytes) -> dict[str, Any]:
        with contextlib.suppress(ValueError, RecursionError):
            document = _loads(content)
            if isinstance(document, dict):
                return document
        raise self._unexpected(quoted(content[:100].decode(errors="replace")))

    def _unexpected(self, answer: str) -> UnreachableError:
        return UnreachableError(f"{self.url} answered with {answer}. Is it an Orbitloom service?")


def _with_token(token: str, request: requests.PreparedRequest) -> requests.PreparedRequest:
    request.headers["Authorization"] = f"Bearer {token}"
    return request


def _loads(content: bytes) -> Any:
    """orjson comes with the service, and reads long lists of numbers four times as fast."""
    if len(content) > _LARGE_BYTES:
        with contextlib.suppress(ImportError):
            import orjson

            return orjson.loads(content)
    return json.loads(content)


def _checked_url(base_url: str) -> str:
    url = base_url.strip().rstrip("/")
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return url
    shown = without_password(base_url)
    raise InputError(f"{shown!r} is not a service URL. Write it like http://127.0.0.1:8000.")


def _is_plain_loopback(url: str) -> bool:
    parts = urlsplit(url)
    try:
        is_loopback = ipaddress.ip_address(parts.hostname or "").is_loopback
    except ValueError:
        is_loopback = parts.hostname == "localhost"
    return is_loopback and parts.scheme == "http"


def _retry_after_s(header: str) -> float:
    """Retry-After is a number of seconds or an HTTP date (RFC 9110, section 10.2.3)."""
    with contextlib.suppress(ValueError):
        return max(0.0, float(header))
    with contextlib.suppress(ValueError, TypeError):
        return max(0.0, (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds())
    return 0.0


def _whole_lines(response: requests.Response) -> Iterator[bytes]:
    """Lines as they arrive. What follows the last newline was cut short, and is dropped."""
    # Without chunking, a read waits until it is full, so it has to be small.
    chunked = "chunked" in response.headers.get("Transfer-Encoding", "").lower()
    pending = bytearray()
    for chunk in response.iter_content(None if chunked else 256):
        pending += chunk
        if b"\n" in chunk:
            *lines, pending = pending.split(b"\n")
            yield from (bytes(line) for line in lines if line.strip())
