"""Functions that are compiled on their own, when first wanted, and called by their address.

A kernel that calls one is compiled without it, so a request pays only for those that it uses.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from orbitloom_service.jit import dispatcher

_numba: Any = numba
_intrinsic: Any = intrinsic


class Interface:
    """The result and arguments of some functions, each given by an example or a record's dtype.

    Both the functions and their calls are compiled for these types, so the two cannot disagree.
    """

    def __init__(self, result: Any, *arguments: Any) -> None:
        self._result, self._types = _type_of(result), tuple(map(_type_of, arguments))
        self._dispatchers: dict[Callable[..., Any], Any] = {}

    def address(self, function: Callable[..., Any]) -> int:
        """A closure needs a qualified name of its own, as machine code is found by name."""
        own = self._dispatchers.setdefault(function, dispatcher(function, no_cpython_wrapper=True))
        own.compile(self._types)
        compiled = own.overloads[self._types]
        assert compiled.signature.return_type == self._result
        return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))

    @cached_property
    def call(self) -> Callable[[int, tuple[Any, ...]], Any]:
        """For a kernel: calls the function at an address, with a tuple of arguments."""
        returned, kinds = self._result, self._types

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            convention = context.call_conv
            pointer = convention.get_function_type(returned, kinds).as_pointer()
            given = [
                context.cast(builder, builder.extract_value(values[1], k), actual, kinds[k])
                for k, actual in enumerate(signature.args[1])
            ]
            callee = builder.inttoptr(values[0], pointer)
            status, result = convention.call_function(builder, callee, returned, kinds, given)
            with builder.if_then(status.is_error, likely=False):
                convention.return_status_propagate(builder, status)
            return result

        def call_at(context: Any, address: Any, arguments: Any) -> Any:
            fits = len(arguments) == len(kinds)
            return (returned(numba.int64, arguments), generate) if fits else None

        made: Callable[[int, tuple[Any, ...]], Any] = _intrinsic(call_at)
        return made


def _type_of(example: Any) -> Any:
    return _numba.from_dtype(example) if isinstance(example, np.dtype) else _numba.typeof(example)
