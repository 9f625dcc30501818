"""What runs on a cluster's workers. Every release keeps `run_if_same`, under that name."""

import pickle

from xladdin.core.arrays import Floats
from xladdin.core.kernels.kernel_cache import digests_under
from xladdin.core.version import VERSION
from xladdin.reserves.projection import Projection, project_batch

CODE = VERSION, *digests_under("reserves")
"""Of the engine as it was loaded, which an upgrade on disk does not change."""


def run_if_same(code: tuple[str, ...], work: bytes, tiles: Floats) -> Projection | None:
    """None if the sender's code is not this worker's, which may then not understand the work."""
    return project_batch(pickle.loads(work), tiles) if code == CODE else None
