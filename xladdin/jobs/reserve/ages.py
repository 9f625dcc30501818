"""Holding each life against its segment's mortality table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xladdin.core.arrays import Flags, Floats, Ints
from xladdin.core.errors import Problem
from xladdin.core.mortality import LAST_AGE, SEXES
from xladdin.jobs.reserve.extract import Extract
from xladdin.jobs.reserve.lives import Lives
from xladdin.jobs.reserve.segments import RowSegments
from xladdin.reserves.contracts import AGE_SLACK, Contracts


class _Life(NamedTuple):
    """The first or the second life of each row that is `held`."""

    held: Flags
    sex: Ints
    rated_age: Floats


def _both_lives(contracts: Contracts) -> tuple[_Life, _Life]:
    second_age = contracts.joint_age - contracts.joint_table_lag
    return (
        _Life(np.ones(contracts.size, bool), contracts.sex, contracts.rated_age),
        _Life(contracts.has_two_lives, contracts.joint_sex, second_age),
    )


def check_ages(
    extract: Extract, lives: Lives, contracts: Contracts, segments: RowSegments, years: int
) -> list[Problem]:
    """Note the rows that cannot be projected, and give the warnings."""
    end_column = next(filter(extract.has, ("maturity_age", "maturity_date")), lives.age_column)
    matured = "The contract has matured: its maturity age is not above its age."
    extract.blame(contracts.terms(years) < 1, end_column, matured)
    columns = lives.age_column, "joint_age" if extract.has("joint_age") else "joint_birth_date"
    months = contracts.months_required(years), contracts.months(years)
    oldest = np.where(contracts.has_two_lives, LAST_AGE, np.inf)
    outlives = np.zeros(contracts.size, bool)
    for life, column in zip(_both_lives(contracts), columns, strict=True):
        if not life.held.any():
            continue
        age = life.rated_age + AGE_SLACK
        last, very_last = (np.minimum(np.trunc(age + (each - 1) / 12), oldest) for each in months)
        for number, sex in np.ndindex(len(segments.bases), len(SEXES)):
            table = segments.bases[number].mortality
            ages, rows = table.closed.ages(sex), life.held & (life.sex == sex)
            rows &= contracts.segment == number
            outside = (age < ages.start) | (np.maximum(last, np.trunc(age)) >= ages.stop)
            lacks = f"The projection needs ages that the table lacks: {table.describe_ages(sex)}."
            extract.blame(rows & outside, column, lacks)
            outlives |= rows & (very_last >= ages.stop)
    clause = "the GLWB runs on past its maturity only to the mortality table's last age"
    return list(extract.doubt(outlives, clause))


def warnings_of_tables(contracts: Contracts, segments: RowSegments) -> Iterator[Problem]:
    """Once for each table, though several segments may use it."""
    warnings: list[Problem] = []
    for number, rows in contracts.by_segment():
        sexes = np.concatenate([x.sex[rows][x.held[rows]] for x in _both_lives(contracts)])
        warnings += segments.bases[number].mortality.doubts(
            np.flatnonzero(np.bincount(sexes)).tolist()
        )
    return iter(dict.fromkeys(warnings))
