"""Retries, tokens and errors, against a server that misbehaves on cue."""

import os
import re
import socket
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

import orbitloom as ol
from orbitloom._http import local as _local
from orbitloom._http import transport as _transport
from orbitloom._http import unreachable as _unreachable
from tests.sdk.scripted_service import Answer, ScriptedService, problem

INFO = Answer({"version": "1.0.0", "limits": {"max_points": 9}, "added_later": True})


@pytest.fixture(autouse=True)
def pauses(monkeypatch: pytest.MonkeyPatch) -> list[float]:
    """The waits that the client would have made."""
    waits: list[float] = []
    monkeypatch.setattr(_transport, "time", SimpleNamespace(sleep=waits.append))
    return waits


def test_unknown_response_fields_are_ignored(scripted: ScriptedService) -> None:
    scripted.answers = [INFO]
    assert ol.Client(scripted.url).info() == ol.Info(version="1.0.0", limits={"max_points": 9})


def test_retry_after_is_honoured(scripted: ScriptedService, pauses: list[float]) -> None:
    in_a_minute = format_datetime(datetime.now(UTC) + timedelta(seconds=60), usegmt=True)
    busy = [Answer(problem(503), 503, {"Retry-After": wait}) for wait in ("7", in_a_minute)]
    scripted.answers = [*busy, INFO]
    assert ol.Client(scripted.url).info().version == "1.0.0"
    assert 7 <= pauses[0] < 8
    assert 8 < pauses[1] < 61


def test_an_answer_that_is_cut_short_is_asked_for_again(scripted: ScriptedService) -> None:
    scripted.answers = [Answer('{"vers', headers={"Content-Length": "99"}), INFO]
    assert ol.Client(scripted.url).info().version == "1.0.0"


def test_pauses_grow_until_the_retries_run_out(
    scripted: ScriptedService, pauses: list[float]
) -> None:
    scripted.answers = [Answer("<html>Bad Gateway</html>", 502)]
    with pytest.raises(ol.BusyError, match="Bad Gateway"):
        ol.Client(scripted.url, retries=3).info()
    assert len(scripted.bodies) == 4
    assert pauses[0] < pauses[1] < pauses[2]


@pytest.mark.parametrize(
    ("status", "headers", "error"),
    [
        (422, {}, ol.InvalidRequestError),
        (401, {}, ol.AuthenticationError),
        (504, {}, ol.DeadlineError),
        (500, {}, ol.ServiceError),
        (503, {"Retry-After": "3600"}, ol.BusyError),
    ],
)
def test_hopeless_requests_are_not_repeated(
    scripted: ScriptedService, status: int, headers: dict[str, str], error: type[ol.ServiceError]
) -> None:
    scripted.answers = [Answer(problem(status, request_id="r1"), status, headers)]
    with pytest.raises(error) as caught:
        ol.Client(scripted.url).info()
    assert (caught.value.status, caught.value.detail) == (status, "Why.")
    assert caught.value.request_id == "r1"
    assert len(scripted.bodies) == 1


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Answer("<html>Welcome</html>"), "Is it an Orbitloom service"),
        (Answer({"status": "ok"}), "Is it an Orbitloom service"),
        (Answer("Not here", 404), "root of an Orbitloom service"),
        (Answer("", 301, {"Location": "/moved"}), "redirects to /moved"),
    ],
)
def test_another_kind_of_server_is_recognised(
    scripted: ScriptedService, answer: Answer, message: str
) -> None:
    scripted.answers = [answer]
    with pytest.raises(ol.OrbitloomError, match=message):
        ol.Client(scripted.url).info()


def test_a_refused_connection_names_the_url_and_the_remedy() -> None:
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(ol.UnreachableError, match=f"{place}.*orbitloom-server") as caught:
            ol.Client(f"http://me:hunter2@{place}").info()
    assert "hunter2" not in str(caught.value)


def test_silence_ends_at_the_timeout(pauses: list[float]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as silent:
        client = ol.Client(f"http://127.0.0.1:{silent.getsockname()[1]}", timeout=0.2)
        with pytest.raises(ol.UnreachableError, match=r"did not answer within 0\.2 s"):
            client.info()
    assert pauses == []


def test_the_token_comes_from_the_argument_or_the_environment(
    scripted: ScriptedService, monkeypatch: pytest.MonkeyPatch
) -> None:
    scripted.answers = [INFO]
    monkeypatch.setenv("ORBITLOOM_API_TOKEN", "from-env\n")
    for token in (None, "given", ""):
        ol.Client(scripted.url, token).info()
    assert scripted.tokens == ["Bearer from-env", "Bearer given", None]
    assert "given" not in repr(ol.Client(scripted.url, "given"))


def test_loopback_is_reached_without_the_proxy(
    scripted: ScriptedService, monkeypatch: pytest.MonkeyPatch
) -> None:
    scripted.answers = [INFO]
    with ScriptedService() as proxy:
        proxy.answers = [Answer("", 502)]
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        ol.Client(scripted.url).info()
        assert (len(proxy.bodies), len(scripted.bodies)) == (0, 1)


@pytest.mark.parametrize("url", ["", "localhost:8000", "ftp://host", "http://host:port"])
def test_a_malformed_url_is_refused_at_once(url: str) -> None:
    with pytest.raises(ol.InputError, match="Write it like"):
        ol.Client(url)


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("REQUESTS_CA_BUNDLE", "absent.pem"),
        ("REQUESTS_CA_BUNDLE", __file__),
        ("CURL_CA_BUNDLE", "absent.pem"),
        ("SSLKEYLOGFILE", "absent/keys.log"),
        ("HTTPS_PROXY", "http://me:hunter2@127.0.0.1:port"),
        ("HTTPS_PROXY", "http://"),
        ("HTTPS_PROXY", "gopher://{place}"),
    ],
)
def test_a_wrong_variable_is_named_at_once(
    scripted: ScriptedService, monkeypatch, pauses: list[float], variable: str, value: str
) -> None:
    place = scripted.url.removeprefix("http://")
    for name in list(os.environ):
        if name.upper().endswith(("_PROXY", "_CA_BUNDLE")):
            monkeypatch.delenv(name)
    monkeypatch.setenv(variable, value.format(place=place))
    with pytest.raises(ol.UnreachableError, match=variable) as caught:
        ol.Client(f"https://{place}").info()
    assert "hunter2" not in str(caught.value)
    assert pauses == []


def test_odd_arguments_raise_nothing_but_the_sdks_errors(scripted: ScriptedService) -> None:
    scripted.answers = [INFO]
    assert ol.Client(scripted.url, timeout=float("inf")).info().version == "1.0.0"
    with pytest.raises(ol.UnreachableError, match="user and password"):
        ol.Client(scripted.url.replace("//", "//me:비밀@"), token="").info()
    with pytest.raises(ol.InputError, match="Cannot read"):
        ol.Client(scripted.url).optimize({}, {}, checkpoint_file="x" * 5000)


def test_windows_is_not_told_to_install_the_service(monkeypatch: pytest.MonkeyPatch) -> None:
    for module in (_local, _unreachable):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for connect in (
            ol.Client.local,
            ol.Client(f"http://127.0.0.1:{unheard.getsockname()[1]}").info,
        ):
            with pytest.raises(ol.UnreachableError, match="WSL or Docker") as caught:
                connect()
            assert not re.search(r"pip install|orbitloom-server|local\(\)", str(caught.value))
