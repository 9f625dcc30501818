"""The shipped editions of VM-21's prescribed assumptions. A new edition is a new file."""

import tomllib
from functools import cache
from typing import Any

import numpy as np

from xladdin.data import VM21_EDITIONS
from xladdin.reserves.standard.edition import Edition


@cache
def shipped_edition(year: int) -> Edition:
    given: dict[str, Any] = tomllib.loads(VM21_EDITIONS[year].read_text(encoding="utf-8"))
    given |= {key: np.array(rows, float) for key, rows in given.items() if isinstance(rows, list)}
    return Edition(**given)
