"""Fixtures of the SDK's tests: a client of the real service, and small requests for it."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

import orbitloom as ol
from tests.sdk.scripted_service import ScriptedService


@pytest.fixture(scope="session")
def client(server_url: str) -> Iterator[ol.Client]:
    with ol.Client(server_url) as connection:
        yield connection


@pytest.fixture
def scripted() -> Iterator[ScriptedService]:
    with ScriptedService() as service:
        yield service


@pytest.fixture
def saved(tmp_path: Path) -> Callable[..., Path]:
    """Writes text or bytes to a file, exactly as given."""

    def save(content: str | bytes, name: str = "input") -> Path:
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
