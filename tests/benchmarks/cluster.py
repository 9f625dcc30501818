"""One Dask worker against two, and against threads. Run: python -m tests.benchmarks.cluster"""

import tempfile
from functools import partial
from pathlib import Path

import xladdin
from tests.benchmarks.measure import seconds, show, show_machine
from tests.reserves.samples import EXAMPLE, synthetic_block
from tests.support.cluster import cluster_in

if __name__ == "__main__":
    show_machine()
    block, scenarios = synthetic_block(16_384), xladdin.generate(202512, count=2048)
    run = partial(xladdin.reserve, block, scenarios, EXAMPLE / "basis.toml")
    with tempfile.TemporaryDirectory() as scratch, cluster_in(Path(scratch), 1) as cluster:
        times = []
        for count in (1, 2):
            cluster.grow_to(count)
            times.append(seconds(partial(run, scheduler=cluster.address), 1))
            show(f"16,384 contracts x 2,048 scenarios, {count} worker(s)", f"{times[-1]:.1f} s")
            show(
                f"  on {count} local thread(s)", f"{seconds(partial(run, threads=count), 1):.1f} s"
            )
        show("Two workers, times faster than one", f"{times[0] / times[1]:.2f}")
