"""What runs on a cluster's workers."""

from collections.abc import Sequence

from distributed import WorkerPlugin, get_worker

from xladdin.core.arrays import Floats, Ints
from xladdin.core.lanes import WIDTH
from xladdin.reserves.paths import Paths
from xladdin.reserves.projection import TILES_A_STRETCH, Projection, Work, project_batch


class Stretch(WorkerPlugin):  # type: ignore[misc]
    """Some of the scenarios' tiles.

    The scheduler gives a plugin to each worker once, and to any that joins or restarts later.
    Scattered data would be lost with its workers, and dropped and fetched again while they live.
    """

    def __init__(self, tiles: Floats) -> None:
        self.tiles = tiles


def run_batch(work: Work, names: Sequence[str], stretch: slice, rows: Ints | None) -> Projection:
    """On a stretch of the scenarios that these plugins hold, or on some `rows` of them."""
    held = [get_worker().plugins[name].tiles for name in names]
    if rows is None:
        return project_batch(work, held[stretch.start // TILES_A_STRETCH])

    picked = Paths.empty(len(rows), held[0].shape[1])
    for position, row in enumerate(rows.tolist()):
        tile, lane = divmod(row, WIDTH)
        path = held[tile // TILES_A_STRETCH][tile % TILES_A_STRETCH, :, :, lane]
        picked.tiles[position // WIDTH, :, :, position % WIDTH] = path
    return project_batch(work, picked.tiles)
