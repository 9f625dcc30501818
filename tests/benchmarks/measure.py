"""What the benchmarks share: timing calls and whole processes, and printing beside the target."""

import os
import platform
import subprocess
import sys
import time
from statistics import median

from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

AVX2 = {
    "NUMBA_CPU_NAME": "skylake",
    "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}
"""With these set, a processor that has AVX-512 runs the code of one that has not."""
_WIDTHS = {"+avx512f": 512, "+avx2": 256}


def _timed(call):
    started = time.perf_counter()
    _result = call()  # held, so that freeing it is not timed
    return time.perf_counter() - started


def seconds(call, repeats=5):
    """The median time of a call, after one that warms it up."""
    return median([_timed(call) for _ in range(repeats + 1)][1:])


def side_by_side(peer, ours, rounds=7, ours_per_round=5):
    """The median time of each. They take turns, so that a busy spell on the machine slows both."""
    pairs = [
        (_timed(peer), median(map(_timed, [ours] * ours_per_round))) for _ in range(rounds + 1)
    ]
    return tuple(median(times[1:]) for times in zip(*pairs, strict=True))


def in_turns(calls, rounds):
    """As `side_by_side`, for any number of slow calls."""
    times = [list(map(_timed, calls)) for _ in range(rounds + 1)]
    return [median(each[1:]) for each in zip(*times, strict=True)]


def process(*arguments, env=None):
    """The seconds and the peak megabytes of one run of Python. Linux and macOS only."""
    # A child's peak starts at its parent's size, so a small go-between does the measuring.
    go_between = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(time.perf_counter() - started,"
        " resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", go_between, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, check=True, capture_output=True, env=os.environ | (env or {}))
    elapsed, peak = map(float, done.stdout.split())
    return elapsed, peak / (1e6 if sys.platform == "darwin" else 1e3)


def warm_process(*arguments, repeats=3):
    """The median of several runs, after one that fills the caches."""
    runs = [process(*arguments) for _ in range(repeats + 1)][1:]
    return median(run[0] for run in runs), max(run[1] for run in runs)


def show(what, figure, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met if met is None else bool(met)]
    print(f"{what:<62} {figure:>22}   {target:<22} {verdict}", flush=True)


def vector_width(env):
    features = env.get("NUMBA_CPU_FEATURES") or get_host_cpu_features().flatten()
    return next((bits for name, bits in _WIDTHS.items() if name in features), 128)


def show_machine():
    cores = f"{os.cpu_count()} cores of {get_host_cpu_name()}, {vector_width(os.environ)} bits wide"
    print(f"{cores}, {platform.platform()}, Python {platform.python_version()}")
