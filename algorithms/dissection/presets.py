"""How much effort the cutters spend. `plans.py` has the other steps of an order."""

from typing import Literal, NamedTuple

from ..errors import InputError

Objective = Literal["search", "height"]


class Preset(NamedTuple):
    """All presets share one set of compiled kernels, so each field must keep its type."""

    cutters: int = 6
    """The number of cutters on a piece of more than `small_size` core nodes."""
    landmark_cutters: int = 2
    """How many cutters, at most half, follow hop distances, in case the positions mislead."""
    small_cutters: int = 3
    """The number of cutters on a piece of at most `small_size` core nodes."""
    small_size: int = 300
    """The most core nodes in a piece that gets only `small_cutters`."""
    leaf_size: int = 8
    """The most core nodes, at most 32, in a piece that is ordered by minimum degree, uncut."""
    start_share: float = 0.08
    """The share of a piece's nodes that each side of a cutter starts with as terminals."""
    bulk_share: float = 0.25
    """The share of a piece's nodes, from a side's end of the ordering, that is pierced in bulk."""
    bulk_step: float = 0.04
    """The share of a piece's nodes that one step of bulk piercing adds to a side."""
    least_side: float = 0.2
    """The smallest share of a piece's weight that a side should hold; less is unbalanced."""
    by_height: bool = False
    """Whether cuts are scored by the tree's height, and not by the search space."""
    skew: float = 0.0
    """How far the seed may turn the cutters that follow hop distances, in steps between them."""


PRESETS = {
    "fast": Preset(cutters=4, landmark_cutters=1, small_cutters=2, start_share=0.1, bulk_step=0.06),
    "default": Preset(),
    "strong": Preset(
        cutters=16,
        landmark_cutters=4,
        small_cutters=8,
        start_share=0.04,
        bulk_step=0.02,
        least_side=0.12,
    ),
}


def checked_preset(name: str) -> Preset:
    if name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. Choose {', '.join(PRESETS)}.")
    return PRESETS[name]
