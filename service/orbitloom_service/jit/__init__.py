"""How kernels are compiled.

Kernels are serial and release the GIL; threads above them bring the parallelism. numba's own
`parallel=True` is unsafe under a forking, threaded server. Kernels allocate nothing, which lets
them run without reference counting: callers pass every buffer in.
"""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from orbitloom_service.jit.cache import KernelCache
from orbitloom_service.jit.compiling import announced

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-add is the only liberty taken with floating point: NaN and order are kept.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_jitable: Any = register_jitable
_njit: Any = numba.njit
_setup = threading.Lock()


def dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    """numba's, with our cache. It compiles only what is not on disk, and says when it does."""
    made = _njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)(function)
    made._cache = KernelCache(function)
    made._compiler.compile = announced(function.__qualname__)(made._compiler.compile)
    return made


def kernel(function: F) -> F:
    """A compiled function that Python calls. It is cached on disk from its first call."""
    compiled: Any = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _setup:
                if compiled is None:
                    compiled = dispatcher(function)
        return compiled(*arguments)

    return cast(F, call)


def inner(function: F) -> F:
    """A function that kernels call. From Python it runs uncompiled."""
    return cast(F, _jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """An `inner` function that is always inlined, so that the loop around it can vectorise."""
    vars(function)["inlined"] = True  # For its fingerprint.
    return cast(F, _jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))
