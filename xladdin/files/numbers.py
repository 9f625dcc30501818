"""Numbers as the AIRG prints them, at the speed that half a gigabyte of text needs.

VBA writes no leading or trailing zeros (.0001, 1.1476, 1, 0) and at most 15 significant digits.
"""

import math

import numpy as np

from xladdin.core.arrays import Bytes, Floats, Ints
from xladdin.core.compiler import inlined, kernel

SIGNIFICANT = -1
"""In place of a number of decimals: 15 significant digits."""

Position = np.uint64

_ONE = Position(1)
_ZERO, _POINT, _MINUS, _COMMA, _RETURN, _NEWLINE = b"0.-,\r\n"
_MOST_DECIMALS = 22  # the largest power of ten that a float holds exactly
_POWERS = np.array([float(10**power) for power in range(_MOST_DECIMALS + 1)])
_FOUR_DIGITS = [f"{number:04}" for number in range(10_000)]
_QUAD_TEXT = np.frombuffer("".join(_FOUR_DIGITS).encode(), "<u4").copy()
_QUAD_LENGTH = np.array([len(text.rstrip("0")) for text in _FOUR_DIGITS], np.uint8)


def rounded(values: Floats, digits: int) -> Floats:
    """The values that the text would show: halves go to the even digit."""
    scale = 10.0**digits
    shown: Floats = np.rint(values * scale) / scale
    return shown


@inlined
def _put(out: Bytes, at: Position, character: int) -> Position:
    out[at] = character
    return at + _ONE


@inlined
def _put_digits(out: Bytes, at: Position, number: int, width: int) -> Position:
    for place in range(width - 1, -1, -1):
        number, digit = divmod(number, 10)
        out[at + Position(place)] = _ZERO + digit
    return at + Position(width)


@inlined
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


@kernel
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
    if decimals <= 0:
        return _put_digits(out, _put_whole(out, at, digits), 0, -decimals)
    whole = int(digits / _POWERS[decimals])
    if whole:
        at = _put_whole(out, at, whole)
    return _put_digits(out, _put(out, at, _POINT), digits, decimals)


@inlined
def _put_short(out: Bytes, at: Position, whole: int, eight_decimals: np.uint32) -> Position:
    """A number from its parts, by table. It may scribble on the eight bytes after its end."""
    if whole < 10:
        out[at] = _ZERO + whole
        at += Position(whole > 0 or eight_decimals == 0)
    else:
        at = _put_whole(out, at, whole)
    first, second = eight_decimals // np.uint32(10_000), eight_decimals % np.uint32(10_000)
    text = np.uint64(_QUAD_TEXT[first]) | np.uint64(_QUAD_TEXT[second]) << np.uint64(32)
    out[at] = _POINT
    for byte in range(8):
        out[at + Position(byte + 1)] = text >> np.uint64(8 * byte)
    length = Position(_QUAD_LENGTH[second if second else first]) + Position(4 if second else 0)
    return at + length + Position(length > 0)


@kernel
def _lines(values: Floats, decimals: int, scenario: int, first_step: int, out: Bytes) -> Position:
    short = 0 <= decimals <= 8
    scale, padding = (_POWERS[decimals], _POWERS[8 - decimals]) if short else (0.0, 0.0)
    at = Position(0)
    for group in range(values.shape[0]):
        for line in range(values.shape[1]):
            if scenario:
                at = _put(out, _put_whole(out, at, scenario + group), _COMMA)
                at = _put(out, _put_whole(out, at, first_step + line), _COMMA)
            for column in range(values.shape[2]):
                value = values[group, line, column]
                if short and 0 <= value < 1e6:
                    scaled = np.rint(value * scale)
                    whole = np.floor(scaled / scale)
                    fraction = np.uint32((scaled - whole * scale) * padding)
                    at = _put_short(out, at, int(whole), fraction)
                else:
                    at = _put_any(out, at, value, decimals)
                at = _put(out, at, _COMMA)
            at = _put(out, _put(out, at - _ONE, _RETURN), _NEWLINE)
    return at


@kernel
def _interleave(values: Floats, decimals: int, text: Bytes, cuts: Ints, out: Bytes) -> Position:
    at = Position(0)
    for index in range(len(values) + 1):
        piece = text[cuts[index] : cuts[index + 1]]
        for byte in range(len(piece)):
            out[at + Position(byte)] = piece[byte]
        at += Position(len(piece))
        if index < len(values):
            at = _put_any(out, at, values[index], decimals)
    return at


def _room(values: Floats, decimals: int, extra: int) -> Bytes:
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
    values = np.ascontiguousarray(values)
    out = _room(values, decimals, 24 * values.shape[0] * values.shape[1])
    return out[: _lines(values, decimals, scenario, first_step, out)].data


class Template:
    """Text in which each {} stands for a number."""

    def __init__(self, text: str) -> None:
        pieces = [piece.encode() for piece in text.split("{}")]
        self._text = np.frombuffer(b"".join(pieces), np.uint8)
        self._cuts = np.cumsum([0, *map(len, pieces)])

    def fill(self, values: Floats, decimals: int) -> memoryview:
        values = np.ascontiguousarray(values).reshape(len(self._cuts) - 2)
        out = _room(values, decimals, len(self._text))
        return out[: _interleave(values, decimals, self._text, self._cuts, out)].data
