"""Eight floats that numba handles as one value, so that a kernel works on eight paths at once.

numba vectorises only an innermost loop, and the kernels' innermost loops are short. Each function
here is plain NumPy on eight values, which is what runs under NUMBA_DISABLE_JIT=1, and has a twin
in LLVM's vector instructions, which LLVM maps to whatever the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from .._checks import Floats

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)


class _Lanes(types.Type):
    """The numba type."""


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _Lanes("Lanes")


def _twin(emit: Callable[..., Any], returns: Any = _LANES) -> Callable[[Any], Any]:
    """Replace a NumPy function by the code that `emit(builder, *arguments)` writes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(builder, *arguments)
        return context.get_dummy_value() if returns is types.none else result

    typers: list[Any] = [
        lambda _, a: (returns(a), generate),
        lambda _, a, b: (returns(a, b), generate),
        lambda _, a, b, c: (returns(a, b, c), generate),
    ]
    return lambda f: f if config.DISABLE_JIT else intrinsic(typers[f.__code__.co_argcount - 1])  # type: ignore[attr-defined]


def _call(b: Any, name: str, x: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR])
    return b.call(cgutils.get_or_insert_function(b.module, signature, f"llvm.{name}.v8f64"), [x])


def _address(b: Any, data: Any, at: Any) -> Any:
    return b.bitcast(b.gep(data, [at]), _VECTOR.as_pointer())


def _spread(b: Any, x: Any) -> Any:
    first = b.insert_element(_VECTOR(None), x, ir.IntType(32)(0))
    return b.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _log(b: Any, x: Any) -> Any:
    # Write x = 2^k f with f within a factor sqrt(2) of 1. Then log f = 2 atanh(s) for
    # s = (f - 1) / (f + 1), and |s| < 0.172, so that ten terms of the series reach rounding.
    bits = b.bitcast(x, _BITS)
    k = b.ashr(b.sub(bits, _BITS(int(np.sqrt(0.5).view(np.int64)))), _BITS(52))
    f = b.bitcast(b.sub(bits, b.shl(k, _BITS(52))), _VECTOR)
    s = b.fdiv(b.fsub(f, _VECTOR(1.0)), b.fadd(f, _VECTOR(1.0)))
    square, series = b.fmul(s, s), _VECTOR(2 / 19)
    for odd in range(17, 0, -2):
        series = b.fadd(b.fmul(series, square), _VECTOR(2 / odd))
    return b.fadd(b.fmul(b.sitofp(k, _VECTOR), _VECTOR(float(np.log(2)))), b.fmul(s, series))


@_twin(lambda b, data, at: b.load(_address(b, data, at), align=8))
def load(array: Floats, at: int) -> Floats:
    return array.ravel()[at : at + WIDTH].reshape(WIDTH).copy()


@_twin(lambda b, data, at, x: b.store(x, _address(b, data, at), align=8), types.none)
def store(array: Floats, at: int, x: Floats) -> None:
    array.ravel()[at : at + WIDTH].reshape(WIDTH)[:] = x


@_twin(_spread)
def spread(x: float) -> Floats:
    return np.full(WIDTH, x)


@_twin(lambda b, x, y, z: b.select(b.fcmp_ordered(">", x, _VECTOR(0.0)), y, z))
def if_positive(x: Floats, then: Floats, otherwise: Floats) -> Floats:
    return np.where(x > 0, then, otherwise)


@_twin(lambda b, x: _call(b, "sqrt", x))
def sqrt(x: Floats) -> Floats:
    return np.sqrt(x)


@_twin(lambda b, x: _call(b, "fabs", x))
def absolute(x: Floats) -> Floats:
    return np.abs(x)


@_twin(_log)
def log(x: Floats) -> Floats:
    return np.log(x)


def _arithmetic(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    apply = _twin(lambda b, x, y: getattr(b, instruction)(x, y))(lambda x, y: symbol(x, y))
    overload(symbol)(lambda x, y: (lambda x, y: apply(x, y)) if x == y == _LANES else None)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
