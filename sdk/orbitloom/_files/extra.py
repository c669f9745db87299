"""The libraries of the `files` extra, which are imported only when a file needs one."""

import importlib
from typing import Any

from orbitloom._errors import InputError


def library(module: str, need: str) -> Any:
    """`need` opens the error, as in "aoi.shp is a shapefile"."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{need}, which takes the SDK's `files` extra: pip install 'orbitloom[files]'."
        ) from None
