"""A digest of all that a kernel's machine code is made from, and of nothing else.

It follows the names that the kernel reads, through every function that it calls, down to the values
of constants. So an edit compiles again only the kernels that it can change.
"""

import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np
from numba.core import types
from numba.core.extending import _Intrinsic

_PACKAGE = __name__.partition(".")[0]


def fingerprint(function: Callable[..., Any], signature: Any) -> str:
    digest = hashlib.sha256()
    for text in _described((function, *getattr(signature, "args", signature)), set()):
        digest.update(f"{text}\n".encode())
    return digest.hexdigest()[:16]


def _described(value: Any, seen: set[Any]) -> Iterator[str]:
    """A value that is not known here is told by its `repr`, which at worst costs a compile."""
    if isinstance(value, FunctionType):
        yield f"{value.__module__}.{value.__qualname__} {vars(value).get('inlined')}"
        if value not in seen and not value.__module__.startswith(("numba", "numpy")):
            seen.add(value)
            cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
            yield from _described((value.__code__, value.__defaults__, cells, _read(value)), seen)
    elif isinstance(value, _Intrinsic):
        yield from _described(vars(value)["_defn"], seen)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()} {value.co_names} {value.co_varnames}"
        yield from _described(value.co_consts, seen)
    elif isinstance(value, tuple | types.BaseTuple):
        yield f"{len(value)} {getattr(value, '_fields', None) or getattr(value, 'fields', None)}"
        for item in cast(Any, value):
            yield from _described(item, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, ModuleType):
        yield value.__name__
    else:
        yield f"{value!r} {getattr(value, '_fields', None)}"


def _read(function: FunctionType) -> tuple[Any, ...]:
    """The globals that it names, and what it may take from this package's modules."""
    names, known = sorted(_names(function.__code__)), function.__globals__
    values = [known[name] for name in names if name in known]
    modules = [v for v in values if isinstance(v, ModuleType) and v.__name__.startswith(_PACKAGE)]
    return (*values, *(vars(m)[name] for m in modules for name in names if name in vars(m)))


def _names(code: CodeType) -> set[str]:
    nested = (_names(item) for item in code.co_consts if isinstance(item, CodeType))
    return set(code.co_names).union(*nested)
