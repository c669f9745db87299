"""A cache that is damaged, full or unwritable costs a compile and nothing more."""

import importlib.util
import os
import resource
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import pytest
from numba.core import event

from orbitloom_service.api.admission import Job, Service
from orbitloom_service.errors import DeadlinePassed
from orbitloom_service.jit import compiling
from orbitloom_service.limits import Limits
from orbitloom_service.settings import Settings

SOURCE = """
from orbitloom_service.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    (tmp_path / "tiny.py").write_text(SOURCE)
    monkeypatch.setenv("ORBITLOOM_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "cache"


def compiles(cache, x=21):
    """Whether a fresh copy of the kernel has to be compiled."""
    spec = importlib.util.spec_from_file_location("tiny", cache.with_name("tiny.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    with event.install_recorder("numba:compile") as recorder:
        assert module.double(x) == 2 * x
    return bool(recorder.buffer)


def entries(cache):
    return list(cache.glob("*/*"))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:1000] + bytes(1000) + data[2000:],
    ],
    ids=["empty", "truncated", "zeros in the machine code"],
)
def test_a_damaged_file_is_replaced(cache, damage, caplog):
    assert compiles(cache)
    (entry,) = entries(cache)
    entry.write_bytes(damage(entry.read_bytes()))
    assert [compiles(cache), compiles(cache)] == [True, False]
    assert "damaged" in caplog.text


def test_one_signature_is_never_run_for_another(cache):
    assert compiles(cache, 1)
    (whole,) = entries(cache)
    assert compiles(cache, 0.25)
    (fractional,) = set(entries(cache)) - {whole}
    fractional.write_bytes(whole.read_bytes())
    assert compiles(cache, 0.25)


def test_an_entry_that_cannot_be_replaced_is_kept_in_the_temporary_folder(cache):
    """Permissions do not bind root, so a folder stands in the file's way."""
    assert compiles(cache)
    (entry,) = entries(cache)
    entry.unlink()
    entry.mkdir()
    assert [compiles(cache), compiles(cache)] == [True, False]
    cache.with_name(f"orbitloom-{os.getuid()}").chmod(0o777)
    assert compiles(cache), "A folder that others can write to must not be trusted."


def test_a_process_with_no_room_on_disk_still_computes(cache):
    done = subprocess.run(
        [sys.executable, "-B", "-c", "import tiny; print(tiny.double(21))"],
        cwd=cache.parent,
        env=os.environ | {"TMPDIR": str(cache.parent)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        capture_output=True,
        text=True,
    )
    assert done.stdout == "42\n", done.stderr
    assert "cannot cache kernels" in done.stderr
    assert entries(cache) == []


CALLING = """
import numpy as np
from orbitloom_service.jit import inner, kernel

FACTORS, UNUSED = np.array([2, 3]), 5

@inner
def scaled(x):
    return FACTORS[0] * x + 0  # A remark.

@kernel
def double(x):
    return scaled(x)
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("[2, 3]", "[2, 4]", True),
        ("+ 0", "- 0", True),
        ("), 5", "), 6", False),
        ("A r", "R", False),
    ],
)
def test_only_an_edit_that_a_kernel_reaches_compiles_it_again(
    cache, monkeypatch, old, new, matters
):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    cache.with_name("tiny.py").write_text(CALLING)
    assert compiles(cache)
    cache.with_name("tiny.py").write_text(CALLING.replace(old, new))
    assert compiles(cache) == matters


def test_a_compile_does_not_count_against_the_deadline(cache, monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(compiling, "time", clock)
    monkeypatch.setattr(compiling, "_spent", (0.0, None))
    job = Job(Service(Settings(Limits(deadline_s=10))), None)
    job.admit()

    class Slow(event.Listener):
        def on_start(self, _):
            clock.now += 60
            job.check()

        def on_end(self, _):
            job.check()

    with event.install_listener("numba:run_pass", Slow()):
        assert compiles(cache)
    assert clock.now >= 60
    job.check()
    clock.now += 11
    with pytest.raises(DeadlinePassed):
        job.check()
