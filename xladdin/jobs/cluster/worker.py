"""What runs on a cluster's workers."""

from distributed import WorkerPlugin, get_worker

from xladdin.core.arrays import Floats
from xladdin.reserves.projection import Projection, Work, project_batch


class Stretch(WorkerPlugin):  # type: ignore[misc]
    """Some of the scenarios' tiles.

    The scheduler gives a plugin to each worker once, and to any that joins or restarts later.
    Scattered data would be lost with its workers, and dropped and fetched again while they live.
    """

    def __init__(self, tiles: Floats) -> None:
        self.tiles = tiles


def run_batch(work: Work, stretch: str) -> Projection:
    """On the scenarios that the plugin of this name holds."""
    return project_batch(work, get_worker().plugins[stretch].tiles)
