"""Everything that an operator can set, read once from ORBITLOOM_* variables."""

import importlib.util
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from orbitloom_service.errors import shown, suggestion
from orbitloom_service.limits import Limits, variable
from orbitloom_service.workers.cores import usable_cores

# Read elsewhere: by the kernel cache, the launcher, the SDK and the tests.
_OTHERS = ("cache_dir", "exit_with_stdin", "compile_on_demand", "url", "reference_data")


class SettingError(ValueError):
    """A setting with which the service must not start."""


@dataclass(frozen=True)
class Settings:
    """`threads`, `slots` and `queue` are for each worker process."""

    limits: Limits = field(default_factory=Limits)
    threads: int = 1
    slots: int = 4
    queue: int = 32
    queue_wait_s: float = 10.0
    api_token: str | None = field(default=None, repr=False)
    dask_scheduler: str | None = None
    # A proxy must be the first to close an idle connection, or it may send a request into one that
    # is closing. Google's load balancers keep theirs for 600 s; most others, for 60 to 90 s.
    keepalive_s: float = 620

    def in_force(self) -> dict[str, float]:
        capacity = ("threads", "slots", "queue", "queue_wait_s")
        return vars(self.limits) | {name: getattr(self, name) for name in capacity}


def read_settings(environ: Mapping[str, str], workers: int = 1) -> Settings:
    def number(name: str, default: Any, least: int = 1, most: float = 1e15) -> Any:
        return _number(name, environ.get(variable(name), "").strip(), default, least, most)

    limits = Limits(**{limit.name: number(limit.name, limit.default) for limit in fields(Limits)})
    threads = number("threads", max(usable_cores() // workers, 1), most=1024)
    return Settings(
        limits,
        threads,
        slots=number("slots", max(Settings.slots, threads), most=1024),
        queue=number("queue", Settings.queue, least=0, most=1024),
        queue_wait_s=number("queue_wait_s", Settings.queue_wait_s),
        api_token=_token(environ.get(variable("api_token"))),
        dask_scheduler=_scheduler(environ.get(variable("dask_scheduler"), "").strip()),
        keepalive_s=number("keepalive_s", Settings.keepalive_s),
    )


def unknown_settings(environ: Mapping[str, str]) -> list[str]:
    """Warnings, not errors: Kubernetes sets ORBITLOOM_PORT and more for a service of that name."""
    names = [item.name for item in (*fields(Limits), *fields(Settings)[1:])] + list(_OTHERS)
    known = [variable(name) for name in names]
    return [
        f"{shown(name)} is not a setting, and has no effect.{_hint(name, known)}"
        for name in sorted(environ)
        if name.startswith("ORBITLOOM_") and name not in known
    ]


def _hint(name: str, known: list[str]) -> str:
    """Also for a name that lacks a word, as ORBITLOOM_TOKEN does, which leaves the service open."""
    longer = [item for item in known if item.endswith(name.removeprefix("ORBITLOOM"))]
    return suggestion(longer[0] if len(longer) == 1 else name, known)


def _number(name: str, text: str, default: float, least: int, most: float) -> float:
    if not text:
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    seconds = name.endswith("_s")
    if seconds and 0 < value <= most:
        return int(value) if value.is_integer() else value
    if not seconds and least <= value <= most and value.is_integer():
        return int(value)
    rule = "a number of seconds above 0" if seconds else f"a whole number from {least} to {most:g}"
    raise SettingError(
        f"{variable(name)} is {shown(text)}; it must be {rule}. The default is {default}."
    )


def _token(text: str | None) -> str | None:
    # An empty token is usually a secret that failed to arrive, so it must not open the service.
    if text is not None and not re.fullmatch(r"[!-~]+", text.strip()):
        raise SettingError(
            f"{variable('api_token')} must be printable ASCII with no spaces, and not empty. "
            "Unset it to serve without a token."
        )
    return text and text.strip()


def _scheduler(address: str) -> str | None:
    name = variable("dask_scheduler")
    if address and not re.fullmatch(r"(\w+://)?[\w.:\[\]-]+:\d{1,5}", address):
        raise SettingError(f"{name} is {shown(address)}; write it like tcp://scheduler:8786.")
    if address and importlib.util.find_spec("distributed") is None:
        raise SettingError(f"{name} is set, but Dask is missing. Install the [cluster] extra.")
    return address or None
