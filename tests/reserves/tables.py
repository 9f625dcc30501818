"""The shipped tables, read without the product's loaders, for the plain projections."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(__file__).parents[2] / "xladdin/data"
HEADINGS = {
    "iam2012": "iam2012_basic_{}_anb",
    "mgdb1994-alb": "mgdb1994_{}_alb",
    "mgdb1994-anb": "mgdb1994_{}_anb",
    "g2": "g2_{}_anb",
}


@cache
def rates(name):
    """(sex, age to 150), with NaN at the ages that it lacks."""
    table = pd.read_csv(DATA / "mortality.csv", index_col="age")
    return table.reindex(range(151))[[*map(HEADINGS[name].format, ("male", "female"))]].values.T


G2 = np.nan_to_num(rates("g2"))
MORTALITY_FACTORS = (
    np.array(tomllib.loads((DATA / "vm21_2026.toml").read_text())["mortality_factors_pct"]) / 100
)
