"""A user's own system of equations, for a market or for mortality."""

import keyword
import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import InstanceOf, PlainSerializer

from xladdin.core.errors import Key, Problem, about
from xladdin.core.inputs.declaration import Input
from xladdin.core.inputs.groups import Inputs
from xladdin.core.inputs.kinds import (
    Choice,
    Flag,
    Kind,
    Named,
    Number,
    Several,
    Usual,
    unknown_name,
)
from xladdin.core.inputs.values import parse_number, tidy
from xladdin.pricing import expressions
from xladdin.pricing.expressions import Expression
from xladdin.pricing.systems import JUMP_SIZES, Jump, System

MOST_VARIABLES = 8

_GIVEN = ("t", "age")
_INTENSITY = Number(0, 1000, usual=Usual(0.01, 20, "{} jumps a year"))


class _Formula(Kind):
    allowed = f"a formula of numbers, names, + - * / ^ and {', '.join(expressions.FUNCTIONS)}"

    def convert(self, raw: Any, mark: str | None) -> Expression:
        if isinstance(raw, Expression):
            return raw
        text = tidy(raw).removeprefix("=") if isinstance(raw, str) else repr(parse_number(raw))
        return expressions.parse(text)


class _Name(Kind):
    allowed = "a name of letters, digits and underscores"

    def convert(self, raw: Any, mark: str | None) -> str:
        name = tidy(str(raw))
        if not re.fullmatch(r"[^\W\d]\w{0,39}", name):
            raise ValueError("is not a name")
        if keyword.iskeyword(name) or name in (*_GIVEN, *expressions.FUNCTIONS):
            raise ValueError("has a meaning already")
        return name


class _Formulas(Several):
    """Commas belong to max and min, so text is never split into a list."""

    def convert(self, raw: Any, mark: str | None) -> tuple[Any, ...]:
        return super().convert([raw] if isinstance(raw, str) else raw, mark)


FORMULA, NAME = _Formula(), _Name()
Formula = Annotated[InstanceOf[Expression], PlainSerializer(lambda formula: formula.text)]
_ROW = _Formulas(FORMULA, most=MOST_VARIABLES)


class JumpInputs(Inputs):
    variable: Annotated[str, Input(NAME, "Variable")]
    intensity: Annotated[float, Input(_INTENSITY, "Jumps a year")]
    size: Annotated[str, Input(Choice({name: name for name in JUMP_SIZES}), "Size")] = "normal"
    mean: Annotated[float, Input(Number(-100, 100), "Mean")] = 0.0
    deviation: Annotated[float, Input(Number(0, 100), "Deviation")] = 0.0
    compensated: Annotated[bool, Input(Flag(), "Compensated")] = False

    def conflicts(self) -> Iterator[Problem]:
        if self.size == "exponential" and self.deviation:
            yield about("deviation", "An exponential jump has a mean alone.")
        if self.compensated and (self.mean >= 1 or self.deviation > 5):
            yield about("mean", "These jumps are too large to compensate.")


class Equations(Inputs):
    """dX = drift dt + diffusion dW + jumps, with independent motions W."""

    variables: Annotated[
        tuple[str, ...], Input(Several(NAME, most=MOST_VARIABLES), "Variable")
    ] = ()
    start: Annotated[tuple[Formula, ...], Input(_ROW, "Start")] = ()
    drift: Annotated[tuple[Formula, ...], Input(_ROW, "Drift")] = ()
    diffusion: Annotated[
        tuple[tuple[Formula, ...], ...], Input(_Formulas(_ROW, most=MOST_VARIABLES), "Diffusion")
    ] = ()
    parameters: Annotated[dict[str, float], Input(Named(Number(), exact=True), "Parameters")] = {}  # noqa: RUF012
    jumps: tuple[JumpInputs, ...] = ()

    def system_with(self, rate: Expression, log_price: str = "") -> System:
        given = {name: getattr(self, name) for name in Equations.model_fields}
        given["jumps"] = [Jump(**dict(jump)) for jump in self.jumps]
        return System(**given, rate=rate, log_price=log_price)

    def equation_problems(self, rate_name: str) -> Iterator[Problem]:
        count = len(self.variables)
        if not count or len({*self.variables, *self.parameters}) < count + len(self.parameters):
            yield about("variables", "Name each variable once, and no parameter the same.")
        for name in self.parameters:
            try:
                NAME.parse(name)
            except ValueError as error:
                yield about(("parameters", name), str(error))
        for name in ("start", "drift", "diffusion"):
            if (length := len(getattr(self, name))) != count:
                entries = "rows" if name == "diffusion" else "entries"
                yield about(name, f"This has {length} {entries} for {count} variables.")
        widths = sorted(set(map(len, self.diffusion)))
        if len(widths) > 1 or widths == [0]:
            yield about(
                "diffusion", f"The rows have {widths} entries. Each needs one for every motion."
            )
        for index, jump in enumerate(self.jumps):
            if jump.variable not in self.variables:
                yield about(
                    ("jumps", index, "variable"), unknown_name(jump.variable, self.variables)
                )
        yield from self._unknown_names(rate_name)

    def _unknown_names(self, rate_name: str) -> Iterator[Problem]:
        formulas: dict[Key, Expression | None] = {(rate_name,): getattr(self, rate_name)}
        for name in ("start", "drift"):
            formulas |= {(name, row): formula for row, formula in enumerate(getattr(self, name))}
        for row, entries in enumerate(self.diffusion):
            for column, entry in enumerate(entries):
                formulas["diffusion", row, column] = entry
        for key, formula in formulas.items():
            if formula is None:
                yield about(rate_name, "This is needed: a variable, a number or a formula.")
                continue
            known = [*self.parameters, *_GIVEN, *(self.variables if key[0] != "start" else ())]
            for name in sorted(formula.names - set(known)):
                yield about(key, f"{name} is unknown. The names here are {', '.join(known)}.")
