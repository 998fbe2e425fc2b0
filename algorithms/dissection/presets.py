"""How much effort the flow order spends, and on what."""

from typing import NamedTuple

from ..errors import InputError


class Preset(NamedTuple):
    """All presets share one set of compiled kernels, so each field must keep its type."""

    degree: int = 3
    """The highest degree, at most 3, of a node that the reduction eliminates; 0 turns it off."""
    load: int = 32
    """The most original nodes that a node may stand for when the reduction eliminates it."""
    rake_load: int = 4
    """The limit in place of `load` in the reduction's first stage, which takes only dead ends."""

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

    passes: int = 4
    """The passes of annealing over the whole tree; 0 turns it off."""
    sweeps: int = 30
    """The rotations that a pass tries for each merge of a window with no window below it."""
    top_sweeps: int = 400
    """The rotations that a pass tries for each merge of a window that has others below it."""
    heat: float = 0.3
    """The starting temperature, in units of the cost of one more node in a separator."""
    band: float = 16.0
    """The ratio of the largest to the smallest subtree in a window."""
    annealing_share: float = 0.3
    """About how much of the time goes to annealing; only progress reports use it."""


PRESETS = {
    "fast": Preset(
        cutters=4,
        landmark_cutters=1,
        small_cutters=2,
        start_share=0.1,
        bulk_step=0.06,
        passes=2,
        sweeps=15,
        top_sweeps=100,
        annealing_share=0.2,
    ),
    "default": Preset(),
    "strong": Preset(
        cutters=16,
        landmark_cutters=4,
        small_cutters=8,
        start_share=0.04,
        bulk_step=0.02,
        least_side=0.12,
        passes=6,
        sweeps=100,
        top_sweeps=4000,
        heat=0.8,
        band=48.0,
        annealing_share=0.55,
    ),
}


def strictly_balanced(preset: Preset) -> Preset:
    """Flows alone, down to single nodes: the other steps know no balance limit."""
    return preset._replace(degree=0, passes=0, leaf_size=1, least_side=0.0)


def checked_preset(name: str) -> Preset:
    if name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. Choose {', '.join(PRESETS)}.")
    return PRESETS[name]
