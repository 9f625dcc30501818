"""Numbers as the AIRG prints them, at the speed that half a gigabyte of text needs.

VBA writes no leading or trailing zeros (.0001, 1.1476, 1, 0) and at most 15 significant digits.
"""

import math

import numpy as np
from numpy.typing import NDArray

from xladdin.core.arrays import Bytes, Floats, Ints
from xladdin.core.kernels.compiler import inlined, uncounted, uncounted_kernel
from xladdin.core.kernels.kernel_cache import once_for

SIGNIFICANT = -1
"""In place of a number of decimals: 15 significant digits."""

Position = np.uint64
Words = NDArray[np.uint64]

_ONE = Position(1)
# numba would compile a helper again for each plain int that it is given.
_ZERO, _POINT, _MINUS, _COMMA, _RETURN, _NEWLINE = np.frombuffer(b"0.-,\r\n", np.uint8)
_MOST_DECIMALS = 22  # the largest power of ten that a float holds exactly
_POWERS = np.array([float(10**power) for power in range(_MOST_DECIMALS + 1)])


def rounded(values: Floats, digits: int) -> Floats:
    """The values that the text would show: halves go to the even digit."""
    scale = 10.0**digits
    shown: Floats = np.rint(values * scale) / scale
    return shown


@inlined
def _put(out: Bytes, at: Position, character: np.uint8) -> Position:
    out[at] = character
    return at + _ONE


@inlined
def _put_digits(out: Bytes, at: Position, number: int, width: int) -> Position:
    rest, ten = np.uint64(number), np.uint64(10)
    for place in range(width - 1, -1, -1):
        out[at + Position(place)] = np.uint64(_ZERO) + rest % ten
        rest //= ten
    return at + Position(width)


@uncounted
def _put_whole(out: Bytes, at: Position, number: int) -> Position:
    width = 1
    while number >= _POWERS[width]:
        width += 1
    return _put_digits(out, at, number, width)


@inlined
def _nearest_product(size: float, scale: float) -> float:
    """The whole number nearest to the exact product, which Dekker's splitting recovers."""
    product = size * scale
    nearest: float = np.rint(product)
    if abs(product - nearest) != 0.5:
        return nearest
    size_high = size * 134217729 - (size * 134217729 - size)
    scale_high = scale * 134217729 - (scale * 134217729 - scale)
    size_low, scale_low = size - size_high, scale - scale_high
    error = size_high * scale_high - product + size_high * scale_low + size_low * scale_high
    error += size_low * scale_low
    return nearest if error == 0 else product + math.copysign(0.5, error)


@uncounted
def _put_any(out: Bytes, at: Position, value: float, decimals: int) -> Position:
    """Any finite number, a digit at a time."""
    size = abs(value)
    if decimals != SIGNIFICANT and size * _POWERS[decimals] < 1e15:
        scaled = np.rint(size * _POWERS[decimals])
    elif size < 1e15:
        decimals = 14
        while size * _POWERS[decimals] >= 1e15:
            decimals -= 1
        while decimals < _MOST_DECIMALS and size * _POWERS[decimals] < 1e14:
            decimals += 1
        scaled = _nearest_product(size, _POWERS[decimals])
    else:
        decimals = 14 - int(math.log10(size))
        scaled = np.rint(size / 10.0**-decimals)
    digits = int(scaled)
    if digits == 0:
        return _put(out, at, _ZERO)
    if value < 0:
        at = _put(out, at, _MINUS)
    while decimals > 0 and digits % 10 == 0:
        digits //= 10
        decimals -= 1
    whole = digits if decimals <= 0 else int(digits / _POWERS[decimals])
    if whole:
        at = _put_whole(out, at, whole)
    if decimals > 0:
        at = _put(out, at, _POINT)
    return _put_digits(out, at, digits if decimals > 0 else 0, abs(decimals))


@inlined
def _spread(number: np.uint32) -> np.uint64:
    """The eight digits of a number, one to a byte, with the first in the lowest.

    The word is halved three times. Each multiply and shift divides all of its parts at once.
    """
    word = np.uint64
    high = number // np.uint32(10_000)
    parts = word(high) | word(number - high * np.uint32(10_000)) << word(32)
    hundreds = (parts * word(10486) >> word(20)) & word(0x0000007F0000007F)
    parts = hundreds | (parts - hundreds * word(100)) << word(16)
    tens = (parts * word(103) >> word(10)) & word(0x000F000F000F000F)
    return tens | (parts - tens * word(10)) << word(8)


@inlined
def _prepare(
    values: Floats, first: Position, decimals: int, wholes: Ints, digits: Words, lengths: Words
) -> None:
    """Split everyday numbers, in vector lanes. A whole part of -1 marks any other number."""
    scale, padding = _POWERS[decimals], _POWERS[8 - decimals]
    for i in range(len(wholes)):
        value = values[first + Position(i)]
        everyday = (value >= 0) & (value < 1e6)
        scaled = np.rint(value * scale) if everyday else 0.0
        whole = np.floor(scaled / scale)
        wholes[i] = np.int32(whole) if everyday else -1
        digits[i] = _spread(np.uint32(np.int32((scaled - whole * scale) * padding)))
    for i in range(len(wholes)):
        length = Position(digits[i] > 0)  # for the point
        for byte in range(8):
            length += Position(digits[i] >> np.uint64(8 * byte) > 0)
        lengths[i] = length


@inlined
def _put_prepared(
    out: Bytes, at: Position, whole: int, digits: np.uint64, length: Position
) -> Position:
    """This scribbles on up to nine bytes past the number's end."""
    if whole < 10:
        out[at] = _ZERO + whole
        at += Position((whole > 0) | (length == 0))
    else:
        at = _put_whole(out, at, whole)
    out[at] = _POINT
    text = digits | np.uint64(0x3030303030303030)
    for byte in range(8):
        out[at + Position(byte + 1)] = text >> np.uint64(8 * byte)
    return at + length


@uncounted_kernel
def _lines(
    values: Floats,
    shape: tuple[int, int, int],
    decimals: int,
    scenario: int,
    first_step: int,
    scratch: tuple[Ints, Words, Words],
    out: Bytes,
) -> Position:
    """`values` is flat. `scratch` is for one group's prepared numbers, and starts with none."""
    (groups, lines, columns), (wholes, digits, lengths) = shape, scratch
    at = Position(0)
    for group in range(groups):
        first = Position(group * lines * columns)
        if 0 <= decimals <= 8:
            _prepare(values, first, decimals, wholes, digits, lengths)
        i = Position(0)
        for line in range(lines):
            if scenario:
                at = _put(out, _put_whole(out, at, scenario + group), _COMMA)
                at = _put(out, _put_whole(out, at, first_step + line), _COMMA)
            for _ in range(columns):
                if wholes[i] >= 0:
                    at = _put_prepared(out, at, wholes[i], digits[i], lengths[i])
                else:
                    at = _put_any(out, at, values[first + i], decimals)
                at = _put(out, at, _COMMA)
                i += _ONE
            at = _put(out, _put(out, at - _ONE, _RETURN), _NEWLINE)
    return at


@uncounted_kernel
def _interleave(values: Floats, decimals: int, text: Bytes, cuts: Ints, out: Bytes) -> Position:
    at = Position(0)
    for index in range(len(values) + 1):
        start, length = Position(cuts[index]), Position(cuts[index + 1] - cuts[index])
        for byte in range(length):
            out[at + byte] = text[start + byte]
        at += length
        if index < len(values):
            at = _put_any(out, at, values[index], decimals)
    return at


def _flat(values: Floats) -> Floats:
    """A kernel would be compiled again for an array that is strided or read-only."""
    return np.require(values, float, ["C", "W"]).reshape(-1)


def _buffer(values: Floats, decimals: int, extra: int) -> Bytes:
    """A buffer that is sure to hold the values' text; the kernels do not check."""
    largest = max(values.max(initial=1), -values.min(initial=0))
    if not math.isfinite(largest):
        raise ValueError("only finite numbers can be written")
    after_point = _MOST_DECIMALS if decimals == SIGNIFICANT else decimals
    width = len(f"-{largest + 1:.0f}.,") + after_point
    return np.empty(values.size * width + extra + 16, np.uint8)


def row_lines(values: Floats, decimals: int) -> memoryview:
    """A CSV line for each row.

    >>> bytes(row_lines(np.array([[0.0001, 1.147604, 1, 0, -0.5]]), 5))
    b'.0001,1.1476,1,0,-.5\\r\\n'
    """
    return step_lines(values[:, None, :], decimals, 0, 0)


def step_lines(values: Floats, decimals: int, scenario: int, first_step: int) -> memoryview:
    """A CSV line for each (scenario, step), led by both counts unless `scenario` is 0."""
    groups, lines, columns = values.shape
    flat, size = _flat(values), lines * columns
    scratch = np.full(size, -1, np.int64), np.empty(size, np.uint64), np.empty(size, np.uint64)
    out = _buffer(flat, decimals, 24 * groups * lines)
    end = _lines(flat, (groups, lines, columns), decimals, scenario, first_step, scratch, out)
    return out[:end].data


class Template:
    """Text in which each {} stands for a number."""

    def __init__(self, text: str) -> None:
        pieces = [piece.encode() for piece in text.split("{}")]
        self._text = np.frombuffer(b"".join(pieces), np.uint8)
        self._cuts = np.cumsum([0, *map(len, pieces)])

    def fill(self, values: Floats, decimals: int) -> memoryview:
        values = _flat(values).reshape(len(self._cuts) - 2)
        out = _buffer(values, decimals, len(self._text))
        return out[: _interleave(values, decimals, self._text, self._cuts, out)].data


@once_for("files")
def compile_formatting() -> None:
    row_lines(np.ones((1, 1)), 0)
    Template("{}").fill(np.ones(1), 0)
