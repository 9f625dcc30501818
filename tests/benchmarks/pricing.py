"""Pricing beside vectorised NumPy: python -m tests.benchmarks.pricing"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import xladdin
from tests.benchmarks.measure import process, seconds, show, show_machine, side_by_side
from tests.support.annuities import CONTRACT_FILE, MARKET, VIGNETTE, alive

PATHS, STEPS, DATES = 100_000, 1820, 20
POLICY = {"contract": VIGNETTE, "market": MARKET}


def with_numpy(mixed):
    """The same daily steps, antithetic pairs and survival weights, a whole array at a time."""
    rng, dt = np.random.default_rng(1), 5 / STEPS
    times = np.linspace(0, 5, STEPS + 1)
    living, discount = alive(50, times), np.exp(-0.03 * times)
    account, cash, held = np.full(PATHS, 100.0), np.zeros(PATHS), []
    for step in range(1, STEPS + 1):
        shocks = 0.2 * np.sqrt(dt) * rng.standard_normal(PATHS // 2)
        growth = np.exp(0.01 * dt + np.concatenate([shocks, -shocks]))
        account *= growth - 0.03 * dt * (account <= 200)
        cash += (living[step - 1] - living[step]) * discount[step] * account
        if mixed and step % (STEPS // DATES) == 0 and step < STEPS:
            held.append((step, account.copy(), cash.copy()))
    cash += living[-1] * discount[-1] * np.maximum(account, 100 * np.exp(0.1))
    for step, account, paid in reversed(held):
        share = 1 - 0.08 * (1 - times[step] / 5) ** 3
        leaving = paid + living[step] * discount[step] * share * account
        basis = np.polynomial.laguerre.lagvander(10 * account / (account + 100), 8)
        gain = basis @ np.linalg.lstsq(basis, cash - leaving, rcond=None)[0]
        cash = np.where(gain < 0, leaving, cash)
    return cash.mean()


def withdrawals():
    contract = VIGNETTE | {"age": 60, "years": 15, "fee": 0.02, "gmab": None}
    for what, changes in {
        "term-certain": {"gmwb": {"kind": "term-certain", "share": 0.07}},
        "term": {"gmwb": {"kind": "term", "share": 0.07}},
        "life": {"gmwb": {"kind": "life", "share": 0.05}},
        "life, monthly, with a GMDB": {
            "gmwb": {"kind": "life", "share": 0.004, "per_year": 12},
            "gmdb": {"base": "rollup"},
        },
    }.items():
        policy = POLICY | {"contract": contract | changes}
        mixed, pde = (partial(xladdin.price, policy, method) for method in ("mixed", "pde"))
        slow, quick = side_by_side(mixed, pde, rounds=3, ours_per_round=3)
        simulated, solved = mixed().value, pde().value
        show(f"GMWB, {what}: mixed, value {simulated:.3f}", f"{slow * 1e3:,.0f} ms")
        show(f"  PDE, value {solved:.3f}", f"{quick * 1e3:.1f} ms")
        gap = abs(solved - simulated)
        show("  difference", f"{gap:.3f}", "0.2", gap < 0.2)
        show("  times faster", f"{slow / quick:.0f}", "10", slow >= 10 * quick)


def main():
    show_machine()
    for method, error in {"static": 0.20, "mixed": 0.14}.items():
        ours = partial(xladdin.price, POLICY, method, paths=PATHS)
        peer = partial(with_numpy, method == "mixed")
        theirs, mine = side_by_side(peer, ours, rounds=3, ours_per_round=3)
        show(f"NumPy: {method}, {PATHS:,} paths, value {peer():.2f}", f"{theirs:.2f} s")
        show(f"xladdin: value {ours().value:.2f}", f"{mine:.3f} s")
        show("  times faster", f"{theirs / mine:.1f}", "8", theirs >= 8 * mine)
        found = ours(paths=5000).standard_error
        show("  standard error on 5,000 paths", f"{found:.3f}", f"valuer: {error}", found <= error)
    preset = partial(xladdin.price, POLICY | {"market": {"model": "bbm2010"}}, "mixed")
    show("bbm2010, mixed", f"{seconds(preset, 1):.2f} s")
    show("PDE", f"{seconds(partial(xladdin.price, POLICY, 'pde')):.2f} s")
    withdrawals()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "contract.toml")
        path.write_text(CONTRACT_FILE)
        elapsed, peak = process("-m", "xladdin", "price", path, "--method=mixed", "--paths=1000000")
        show("a million paths, mixed", f"{elapsed:.1f} s, {peak:,.0f} MB", "1,000 MB", peak < 1000)


if __name__ == "__main__":
    main()
