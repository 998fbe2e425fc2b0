"""How much effort goes into a smallest separator and its proof."""

from typing import NamedTuple

from ..errors import InputError


class Effort(NamedTuple):
    """Effort is counted in passes over a graph, so no result depends on a clock."""

    flow_preset: str
    """The preset of the flow cutters, which find the first separator of a large graph."""
    passes: int
    """The most passes for each node of the separator. Most proofs need far fewer."""
    steps: int
    """A small graph gets more passes: as many as visit this many nodes and arcs in all."""
    full_size: int
    """A core of more nodes gets fewer passes in proportion, or a few pieces would take hours."""


PRESETS = {
    "fast": Effort("fast", 80, 2_000_000, 2**15),
    "default": Effort("default", 350, 40_000_000, 2**15),
    "strong": Effort("strong", 2500, 1_000_000_000, 2**17),
}


def checked_effort(name: str) -> Effort:
    if name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. Choose {', '.join(PRESETS)}.")
    return PRESETS[name]
