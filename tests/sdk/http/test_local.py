"""A private service starts, is private, and never outlives its client."""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import orbitloom as ol

pytestmark = pytest.mark.usefixtures("server_url")  # That server has compiled the kernels.


def test_a_private_service_answers_only_its_client_and_stops_with_it() -> None:
    with ol.Client.local() as client:
        assert client.info().version
        stranger = ol.Client(client.base_url, retries=0)
        with pytest.raises(ol.AuthenticationError, match="ORBITLOOM_API_TOKEN"):
            stranger.info()
    with pytest.raises(ol.UnreachableError):
        stranger.info()


def test_a_private_service_ends_when_its_owner_is_killed() -> None:
    code = "import orbitloom; c = orbitloom.Client.local(); print(c.base_url, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], text=True, **pipes) as owner:
        stranger = ol.Client(owner.stdout.readline(), retries=0)
        owner.kill()

    def knock_for_a_minute() -> None:
        for _ in range(600):
            with contextlib.suppress(ol.ServiceError):
                stranger.info()
            time.sleep(0.1)

    with pytest.raises(ol.UnreachableError):
        knock_for_a_minute()


@pytest.fixture
def bare_environment(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.setenv("PATH", os.fspath(tmp_path / "nothing"))
    return tmp_path


@pytest.mark.usefixtures("bare_environment")
def test_a_missing_service_says_how_to_install_it() -> None:
    with pytest.raises(ol.UnreachableError, match=r"not installed.*pip install \."):
        ol.Client.local()


def test_a_failed_start_shows_what_the_server_said(bare_environment: Path) -> None:
    command = bare_environment / "orbitloom-server"
    command.write_text("#!/bin/sh\necho 'ORBITLOOM_MAX_POINTS must be a number' >&2\nexit 2\n")
    command.chmod(0o755)
    with pytest.raises(ol.UnreachableError, match="said:\nORBITLOOM_MAX_POINTS must be"):
        ol.Client.local()


def test_a_private_service_compiles_only_what_is_asked_for_and_says_so(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capfd: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.setenv("ORBITLOOM_CACHE_DIR", os.fspath(tmp_path))
    monkeypatch.setenv("TMPDIR", os.fspath(tmp_path))
    with ol.Client.local() as client:
        assert not list(tmp_path.glob("*/*"))
        client.grid({"kind": "global"})
    assert 0 < len(list(tmp_path.glob("*/*"))) < 4
    assert "orbitloom: compiling" in capfd.readouterr().err
