"""The order whose separators are the smallest balanced ones that can be found."""

from ..arrays import Floats, Ints, Progress, no_progress
from ..dissection.order import flow_order
from ..graph import Graph
from .presets import checked_effort


def minimum_order(
    graph: Graph,
    x: Floats | None = None,
    y: Floats | None = None,
    *,
    balance: float = 2 / 3,
    preset: str = "default",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Ints:
    """Read its hierarchy with threshold 0 and the same `balance`."""
    preset = checked_effort(preset).flow_preset
    return flow_order(
        graph, x, y, balance=balance, preset=preset, seed=seed, threads=threads, progress=progress
    )
