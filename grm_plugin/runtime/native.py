"""Kernels turned into machine code. This is the only module that imports Numba."""

import functools
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types

from . import lanes
from .inlining import HELPERS, LOOPS, is_ours, kernels_in
from .numba_internals import HELPER_OPTIONS, KERNEL_OPTIONS

_jit = functools.partial(numba.njit, nogil=True, error_model="numpy")


def compile_kernel(kernel: Any, args: tuple[Any, ...]) -> Any:
    """Compile or load a kernel, cached on disk wherever that is possible."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("numba.config.DISABLE_JIT is set")
    signature = tuple(map(numba.typeof, args))
    try:
        compiled = _dispatcher(kernel, cache=True)
        try:
            compiled.compile(signature)
        except Exception:
            # A damaged cache file fails in many ways. This forgets the files, and a fault of our
            # own comes again.
            for each in (*kernels_in(kernel.function).values(), kernel):
                _dispatcher(each, cache=True).recompile()
            compiled.compile(signature)
    except (OSError, RuntimeError):
        # Neither the install nor the user's cache folder can be written to.
        compiled = _dispatcher(kernel, cache=False)
        compiled.compile(signature)
    return compiled


@functools.cache
def _dispatcher(kernel: Any, cache: bool) -> Any:
    """A kernel that another one calls is compiled and cached once, for both."""
    twin = _with_native_globals(kernel.function)
    for name, called in kernels_in(kernel.function).items():
        twin.__globals__[name] = _dispatcher(called, cache=cache)
    twin.__qualname__ = kernel.name
    return _jit(cache=cache, **KERNEL_OPTIONS)(twin)


def _with_native_globals(function: Any) -> FunctionType:
    """Copy a function so that it calls compiled helpers, and leave the original to Python."""
    names = function.__code__.co_names
    scope = function.__globals__ | _natives(function.__globals__, names)
    for name in names:
        if is_ours(module := scope.get(name)):
            scope[name] = ModuleType(module.__name__)
            vars(scope[name]).update(vars(module) | _natives(vars(module), names))
    return FunctionType(function.__code__, scope)


def _natives(scope: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: _native(scope[name]) for name in names if type(scope.get(name)) is FunctionType}


@functools.cache
def _native(function: Callable[..., Any]) -> Any:
    function = LOOPS.get(function, function)
    if function not in HELPERS:
        return _LANE_OPERATIONS.get(function, function)
    # Spelled out even when false, since a callee inherits its caller's options.
    return _jit(forceinline=HELPERS[function], **HELPER_OPTIONS)(_with_native_globals(function))


_VECTOR = ir.VectorType(ir.DoubleType(), lanes.WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("Lanes")
extending.register_model(_Lanes)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _load(context: Any, builder: Any, kind: Any, array: Any, first: Any) -> Any:
    if (kind.layout, kind.dtype) != ("C", types.float64):
        raise TypeError(f"lanes need contiguous floats, got {kind}")
    address = builder.gep(context.make_array(kind)(context, builder, array).data, [first])
    return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)


def _zeros(typing: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, [0.0] * lanes.WIDTH)


def _add(typing: Any, sums: Any, values: Any, first: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.fadd(args[0], _load(context, builder, values, args[1], args[2]))

    return _LANES(sums, values, types.intp), emit


def _add_products(typing: Any, sums: Any, left: Any, right: Any, first: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        a = _load(context, builder, left, args[1], args[3])
        b = _load(context, builder, right, args[2], args[3])
        return builder.fadd(args[0], builder.fmul(a, b))

    return _LANES(sums, left, right, types.intp), emit


def _total(typing: Any, sums: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        vector, half = args[0], lanes.WIDTH // 2
        while half:
            picks = ir.VectorType(ir.IntType(32), half)
            low, high = (
                builder.shuffle_vector(vector, vector, picks(list(range(first, first + half))))
                for first in (0, half)
            )
            vector, half = builder.fadd(low, high), half // 2
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(sums), emit


_LANE_OPERATIONS: dict[Any, Any] = {
    lanes.each: range,
    lanes.zeros: extending.intrinsic(_zeros),
    lanes.add: extending.intrinsic(_add),
    lanes.add_products: extending.intrinsic(_add_products),
    lanes.total: extending.intrinsic(_total),
}
