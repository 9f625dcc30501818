"""Scenarios as EconSML, with the index of where each one starts."""

from datetime import date
from xml.sax.saxutils import escape

import numpy as np

from xladdin.core.months import add_months
from xladdin.core.names import TENORS
from xladdin.core.version import VERSION
from xladdin.files.numbers import Template
from xladdin.files.staging import Staging
from xladdin.files.writers import Block

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_EQUITY_TYPES = ("moneyMkt", "usMedGovtBond", "usLongCorpBond", "divLargeCapEq", "divInternatEq",
                 "intermedRiskEq", "aggressiveEq")  # fmt: skip
# The AIRG declares intermedRiskEq and then writes divIntermedRiskEq. Its readers expect that.
_RETURN_IDS = {
    "US": "divLargeCapEq",
    "INT": "divInternatEq",
    "SMALL": "divIntermedRiskEq",
    "AGGR": "aggressiveEq",
    "MONEY": "moneyMkt",
    "INTGOV": "usMedGovtBond",
    "LTCORP": "usLongCorpBond",
}


class EconSmlWriter:
    """Always monthly par yields, whatever the run's time step and kind of rate."""

    def __init__(
        self,
        staging: Staging,
        start: int,
        months: int,
        seed: int | None,
        digits: int,
        suffix: str,
        comments: str,
    ) -> None:
        self._digits = digits
        initial = _element("InitialConditions", _conditions(start, funds=False))
        self._initial = Template(_header(start, seed, comments) + initial)
        self._scenario = Template(
            "".join(
                _conditions(add_months(start, month + 1), funds=True) for month in range(months)
            )
            + _lines("</Scenario>")
        )
        self._file = staging.create(f"AAA scenarios{suffix}.xml")
        self._index = staging.create(f"AAA scenarios{suffix}.offsets.xml")
        self._index.write(_lines(_DECLARATION, "<ScenarioIndex>").encode())

    def encode(self, block: Block) -> list[tuple[int | None, memoryview]]:
        scenarios = block.scenarios
        wealth = np.stack([scenarios.funds[name] for name in _RETURN_IDS], axis=2)
        # A fund that has lost everything has no return after that.
        before, after = wealth[:, :-1], wealth[:, 1:]
        returns = np.divide(after, before, out=np.ones_like(after), where=before != 0) - 1
        values = np.concatenate([scenarios.rates[:, 1:], returns], axis=2)
        parts: list[tuple[int | None, memoryview]] = []
        if block.position == 1:
            parts.append((None, self._initial.fill(scenarios.rates[0, 0], self._digits)))
        for position, path in enumerate(values, block.position):
            parts.append((position, self._scenario.fill(path, self._digits)))
        return parts

    def write(self, encoded: list[tuple[int | None, memoryview]]) -> None:
        for position, text in encoded:
            if position:
                offset = f'<Offset id="{position}">{self._file.size}</Offset>'
                self._index.write(_lines(offset).encode())
                self._file.write(_lines(f'<Scenario ID="{position}">').encode())
            self._file.write(text)

    def finish(self) -> None:
        self._file.write(_lines("</Scenarios>", "</ScenarioCollection>").encode())
        self._index.write(_lines("</ScenarioIndex>").encode())


def _lines(*lines: str) -> str:
    return "".join(f"{line}\r\n" for line in lines)


def _element(tag: str, children: str, attributes: str = "") -> str:
    return (
        _lines(f"<{tag} {attributes}>" if attributes else f"<{tag}>")
        + children
        + _lines(f"</{tag}>")
    )


def _leaves(**texts: object) -> str:
    return _lines(*(f"<{tag}>{escape(str(text))}</{tag}>" for tag, text in texts.items()))


def _header(start: int, seed: int | None, comments: str) -> str:
    creation = _leaves(
        Generator=f"xladdin {VERSION}",
        GeneratorSeed="" if seed is None else seed,
        CreatorName="xladdin",
        CreationDate=date.today(),
        Comments=comments,
    )
    structure = _leaves(Startmonth=start % 100, Startyear=start // 100, MonthsPerPeriod=1)
    curve = _leaves(
        Name="Government", QualityScale="Moodys", QualityLevel="AAA", Type="LinearInterp"
    )
    return (
        _lines(_DECLARATION, "<ScenarioCollection>")
        + _element("CreationInfo", creation)
        + _element("StructureInfo", structure)
        + _element("YieldCurves", _element("YieldCurve", curve, 'Grade="Govt"'))
        + _element("Countries", _lines('<Country id="USA"/>'))
        + _element("EquityTypes", _lines(*(f'<EquityType id="{id_}"/>' for id_ in _EQUITY_TYPES)))
        + _lines("<Scenarios>")
    )


def _conditions(month: int, funds: bool) -> str:
    points = _lines(*(f'<V N="d{tenor * 12:.0f}">{{}}</V>' for tenor in TENORS))
    children = _element("YieldCurve", points, 'Grade="Govt"')
    for id_ in _RETURN_IDS.values() if funds else ():
        children += _element("EquityReturn", _leaves(Income=0, Growth="{}"), f'id="{id_}"')
    attributes = f'Date="{month // 100}-{month % 100:02}-01" Country="USA"'
    return _element("EconConditions", children, attributes)
