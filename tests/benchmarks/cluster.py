"""One Dask worker against two, and against threads. Run: python -m tests.benchmarks.cluster"""

import tempfile
import warnings
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import xladdin
from tests.benchmarks.measure import in_turns, show, show_machine
from tests.reserves.samples import EXAMPLE, synthetic_block
from tests.support.cluster import cluster_in

if __name__ == "__main__":
    warnings.simplefilter("ignore", xladdin.InputWarning)
    show_machine()
    block, scenarios = synthetic_block(16_384), xladdin.generate(202512, count=2048)
    run, ways = partial(xladdin.reserve, block, scenarios, EXAMPLE / "basis.toml"), {}
    with ExitStack() as held:
        for count, plural in ((1, ""), (2, "s")):
            folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
            cluster = held.enter_context(cluster_in(folder, count))
            ways[f"{count} worker{plural}"] = partial(run, scheduler=cluster.address)
            ways[f"{count} local thread{plural}"] = partial(run, threads=count)
        times = dict(zip(ways, in_turns(ways.values(), rounds=3), strict=True))
    for name, elapsed in times.items():
        show(f"16,384 contracts x 2,048 scenarios, {name}", f"{elapsed:.1f} s")
    show("Two workers, times faster than one", f"{times['1 worker'] / times['2 workers']:.2f}")
