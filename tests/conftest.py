import os
from pathlib import Path

import pytest

from tests.servers import running_server

pytest.register_assert_rewrite("tests.asking")


@pytest.fixture(scope="session")
def server():
    with running_server() as running:
        yield running


@pytest.fixture(scope="session")
def server_url(server):
    return server.url


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ORBITLOOM_REFERENCE_DATA")
    if not folder:
        pytest.skip("ORBITLOOM_REFERENCE_DATA does not name the folder of reference files")
    return Path(folder)
