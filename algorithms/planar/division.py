"""r-divisions by the planar separator algorithms."""

from functools import partial
from itertools import starmap

import numpy as np

from ..arrays import Flags, Ints, Progress, no_progress
from ..division import Division, Region, divide_by
from .embedding import PlaneGraph, embed
from .options import PlanarOptions
from .postprocessing import postprocess
from .separate import PlanarSeparator


def divide(
    plane: PlaneGraph,
    options: PlanarOptions,
    max_size: int,
    max_boundary: int,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Division:
    """Regions of at most `max_size` nodes, `max_boundary` of them shared. Both are at least 2."""
    rng = np.random.default_rng(seed)

    def split(region: Region, counted: Flags) -> tuple[Region, Ints]:
        part = embed(region.graph, rotation=region.graph.head)
        separator = PlanarSeparator(part, options, counted)
        roots = separator.roots
        side = separator.separate(roots[rng.integers(len(roots))] if roots else None).side
        graph = part.embedding.graph
        side = postprocess(graph, side, options.postprocess, options.balance, separator.weight)
        return Region(graph, region.nodes[part.nodes]), side

    whole = Region(plane.embedding.graph, plane.nodes)
    return divide_by(partial(starmap, split), whole, max_size, max_boundary, progress)
