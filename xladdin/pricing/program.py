"""Formulas as a short list of instructions, which a kernel runs on many paths at once.

Whatever depends only on constants and time is worked out here, for every step. So a model needs no
compiling of its own, and one that is typed as equations runs as fast as a preset.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from xladdin.core.arrays import Floats, Ints
from xladdin.core.kernels.compiler import inlined
from xladdin.core.kernels.lanes import WIDTH, Lanes, broadcast, load, store
from xladdin.core.kernels.tracing import traced, where_below
from xladdin.core.kernels.vector import at_least, exp, greater, lesser, log, sqrt
from xladdin.pricing.expressions import Tree

LANES = 128
"""The paths in a register."""
PARTS = LANES // WIDTH
"""Register r is the rows of lanes from r * PARTS on."""

_IN_NUMPY: Mapping[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "power": np.power,
    "sqrt": lambda x: np.sqrt(np.maximum(x, 0)),
    "exp": np.exp,
    "log": np.log,
    "abs": np.abs,
}
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _MIN, _MAX, _POWER, _SQRT, _EXP, _LOG, _ABS = range(11)
_IDENTITIES = {"add": 0, "subtract": 0, "multiply": 1, "divide": 1, "power": 1}
_MOST_REPEATED_PRODUCTS = 8
# Only 0 is smaller than this.
_LEAST = math.ulp(0.0)


class Register(NamedTuple):
    """A row of the kernel's registers: a value for each path."""

    row: int


Value = Register | Floats | float
"""An array has a value for each step, which all paths share."""


class Program(NamedTuple):
    """`code` is (instruction, [operation, result, first, second]).

    Register `shared[i]` holds `shared_values[step, i]`. The first `varying` of them change with
    time.
    """

    registers: int
    code: Ints
    shared: Ints
    shared_values: Floats
    varying: int


class Builder:
    def __init__(self, steps: int) -> None:
        self._steps, self._count = steps, 0
        self._made: dict[tuple[int, int, int], Register] = {}
        self._shared: dict[bytes, Register] = {}

    def new(self) -> Register:
        """A register that the kernel fills itself."""
        self._count += 1
        return Register(self._count - 1)

    def row(self, value: Value) -> int:
        if isinstance(value, Register):
            return value.row
        key = np.broadcast_to(np.asarray(value, float), self._steps).tobytes()
        if key not in self._shared:
            self._shared[key] = self.new()
        return self._shared[key].row

    def evaluate(self, tree: Tree, names: Mapping[str, Value]) -> Value:
        if isinstance(tree, tuple):
            return self.apply(str(tree[0]), *(self.evaluate(part, names) for part in tree[1:]))
        return names[tree] if isinstance(tree, str) else tree

    def apply(self, operation: str, *values: Value) -> Value:
        if not any(isinstance(value, Register) for value in values):
            with np.errstate(all="ignore"):
                known: Value = _IN_NUMPY[operation](*values)
            return known
        if (simpler := self._simplified(operation, values[0], values[-1])) is not None:
            return simpler
        key = (list(_IN_NUMPY).index(operation), self.row(values[0]), self.row(values[-1]))
        if key not in self._made:
            self._made[key] = self.new()
        return self._made[key]

    def _simplified(self, operation: str, first: Value, second: Value) -> Value | None:
        left, right = (value if isinstance(value, float) else None for value in (first, second))
        if operation == "multiply" and 0 in (left, right):
            return 0.0
        if right is not None and right == _IDENTITIES.get(operation):
            return first
        if operation in ("add", "multiply") and left == _IDENTITIES[operation]:
            return second
        # A small whole power is a product, which is faster, and takes a negative base.
        if (
            operation == "power"
            and right
            and right.is_integer()
            and abs(right) <= _MOST_REPEATED_PRODUCTS
        ):
            if right < 0:
                return self.apply("divide", 1.0, self.apply("power", first, -right))
            return self.apply("multiply", first, self.apply("power", first, right - 1))
        return None

    def total(self, *values: Value) -> Value:
        total: Value = 0.0
        for value in sorted(values, key=lambda value: isinstance(value, Register)):
            total = self.apply("add", total, value)
        return total

    def times(self, first: Value, second: Value) -> Value:
        return self.apply("multiply", first, second)

    def program(self, results: Ints) -> Program:
        """Just the instructions that these rows need."""
        needed, code = set(results.tolist()), []
        for (operation, first, second), result in reversed(self._made.items()):
            if result.row in needed:
                needed |= {first, second}
                code.append((operation, result.row, first, second))
        shared = [
            (row, np.frombuffer(key)) for key, (row,) in self._shared.items() if row in needed
        ]
        varies = [not (values == values[0]).all() for _, values in shared]
        shared = [shared[index] for index in np.argsort(np.logical_not(varies), kind="stable")]
        return Program(
            self._count,
            np.array(code[::-1], np.int64).reshape(-1, 4),
            np.array([row for row, _ in shared], np.int64),
            np.array([values for _, values in shared]).reshape(-1, self._steps).T.copy(),
            sum(varies),
        )


@traced
def _log_or_nan(x: Lanes) -> Lanes:
    return where_below(0.0, x, log(x), where_below(abs(x), _LEAST, -math.inf, math.nan))


@traced
def _power(x: Lanes, power: Lanes) -> Lanes:
    return where_below(abs(power), _LEAST, 1.0, exp(power * _log_or_nan(x)))


@traced
def _abs(x: Lanes) -> Lanes:
    return abs(x)


@inlined
def run_step(program: Program, step: int, registers: Floats) -> None:
    """The constants must have been set already."""
    for index in range(program.varying):
        value = broadcast(program.shared_values[step, index])
        for part in range(PARTS):
            store(registers, program.shared[index] * PARTS + part, value)
    code = program.code
    for line in range(len(code)):
        operation, out = code[line, 0], code[line, 1] * PARTS
        a, b = code[line, 2] * PARTS, code[line, 3] * PARTS
        if operation == _MULTIPLY:
            for part in range(PARTS):
                store(registers, out + part, load(registers, a + part) * load(registers, b + part))
        elif operation == _ADD:
            for part in range(PARTS):
                store(registers, out + part, load(registers, a + part) + load(registers, b + part))
        else:
            # These are slow or rare enough to share one loop, which compiles sooner than nine.
            for part in range(registers.shape[1] // WIDTH):
                x, y = load(registers, a + part), load(registers, b + part)
                if operation == _SUBTRACT:
                    x -= y
                elif operation == _EXP:
                    x = exp(x)
                elif operation == _SQRT:
                    x = sqrt(at_least(x, 0.0))
                elif operation == _MAX:
                    x = greater(y, x)
                elif operation == _MIN:
                    x = lesser(y, x)
                elif operation == _DIVIDE:
                    x = x / y
                elif operation == _ABS:
                    x = _abs(x)
                elif operation == _LOG:
                    x = _log_or_nan(x)
                else:
                    x = _power(x, y)
                store(registers, out + part, x)
