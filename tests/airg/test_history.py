import numpy as np
import pandas as pd

from xladdin.airg.history import Averages, History
from xladdin.files.treasury import shipped_history


def test_mrp_table_is_the_workbooks(reference):
    real, history = pd.read_csv(reference / "airg/mrp.csv"), shipped_history()
    months = (real["year"] * 100 + real["month"]).tolist()
    raw = [history.averages(month).raw for month in months]
    np.testing.assert_allclose(raw, real["naic"], rtol=0, atol=1e-15)
    # The workbook holds 10.25% as 41 x 0.0025, which is a bit above 0.1025.
    assert list(map(history.mean_reversion_point, months)) == real["naic_rounded"].round(4).tolist()


def test_known_mrps():
    known = {2012: 0.0475, 2013: 0.0425, 2014: 0.04, 2021: 0.0325}
    for year, mrp in known.items():
        assert shipped_history().mean_reversion_point(year * 100 + 1) == mrp
        assert shipped_history().mean_reversion_point(year * 100 + 12) == mrp


def test_halves_round_up():
    for quarter in range(4, 60):
        half = (quarter + 0.5) / 400
        assert Averages(half, half, half).rounded == (quarter + 1) / 400


def test_past_the_history_its_latest_mrp_holds():
    whole = shipped_history()
    short = History(whole.first, whole.curves[: whole.months.index(201403) + 1])
    assert short.mean_reversion_point(201806) == short.mean_reversion_point(201403) == 0.04
