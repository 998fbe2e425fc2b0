"""The steps of the flow order, for each objective and preset. This file loads no numba."""

from typing import NamedTuple

from ..errors import InputError
from .presets import PRESETS, Preset, checked_preset


class Bands(NamedTuple):
    """A pass of annealing over the whole tree, in windows whose subtree sizes lie in one band."""

    sweeps: int
    """The rotations to try for each merge of a window in the lowest band."""
    top_sweeps: int
    """The same for the other bands."""
    heat: float = 0.3
    """The starting temperature, in units of the cost of one more node in a separator."""
    band: float = 16.0
    """The ratio of the largest to the smallest subtree in a window."""


class Contest(NamedTuple):
    """A search for better top cuts of some pieces, among their own cuts and rival ones."""

    share: float
    """The pieces are the largest subtrees with at most this share of the largest component."""
    span: float
    """Their separators take part, down to subtrees that are so many times smaller than that."""
    rival_span: float
    """The same for the rival cuts."""
    effort: int
    """The most rotations to try, for each core node of a piece."""
    fresh: bool = False
    """Whether the pieces are cut anew. If not, the rivals are the cuts that lost at first."""
    sweeps: int = 400
    """The length of one run of annealing. Each run starts from the best tree so far."""
    runs: int = 12
    """The most runs in a chain."""
    chains: int = 1
    """How many chains of runs compete, so that a single piece can use several threads."""
    heat: float = 0.5
    boost: float = 25.0
    """These two are those of `annealing.Effort`."""
    mend: int = 100
    """The sweeps that then fit the subtrees just below to the new cuts."""


class Plan(NamedTuple):
    """All that shapes an order besides the graph, the balance and the seed."""

    cutting: Preset
    steps: tuple[Bands | Contest, ...] = ()
    recutting: Preset = PRESETS["fast"]
    """The cutters of a `fresh` contest."""
    degree: int = 3
    """The highest degree, at most 3, of a node that the reduction eliminates; 0 turns it off."""
    load: int = 32
    """The most original nodes that a node may stand for when the reduction eliminates it."""
    rake_load: int = 4
    """The limit in place of `load` in the reduction's first stage, which takes only dead ends."""
    height_price: float = 0.13
    """How many percent of the other costs one percent of height is worth."""
    growth: float = 0.15
    """How much more a branch counts in the height than one that ends a level higher."""
    least_share: float = 0.0
    """Subtrees are passed over whose share in the height is below this times that in the nodes."""


_CUTTING = Preset(
    cutters=4,
    landmark_cutters=1,
    small_cutters=2,
    small_size=600,
    leaf_size=32,
    start_share=0.15,
    bulk_step=0.08,
)
_RECUTTING = _CUTTING._replace(cutters=3, small_cutters=3, start_share=0.12, skew=1.0)
_C, _B = Contest, Bands
_DEFAULT = Plan(
    _CUTTING,
    (
        _C(1, 15, 3, 50, chains=2),
        _C(1, 20, 3, 40, True, chains=2),
        _C(0.4, 20, 5, 20),
        *[_B(12, 200)] * 3,
    ),
    _RECUTTING,
)
_FAST = Plan(_CUTTING, (_C(1, 15, 3, 20, chains=2), *[_B(10, 100)] * 2))
_ROUND = (
    _C(1, 15, 4, 100, True, chains=2),
    _C(0.5, 25, 5, 50, True),
    _C(0.15, 25, 5, 50, True),
    _B(40, 1000, 0.6),
)
_STRONG = Plan(
    _CUTTING, _DEFAULT.steps + _ROUND * 3, _RECUTTING._replace(cutters=6, landmark_cutters=2)
)


def _for_height(plan: Plan) -> Plan:
    cutting, recutting = (
        p._replace(by_height=True, least_side=0.1) for p in (plan.cutting, plan.recutting)
    )
    steps = tuple(step._replace(heat=1.0) for step in (_B(30, 300), *plan.steps))
    return Plan(cutting, steps, recutting, 3, 5, 3, 10.0, 1.0, 0.01)


_SEARCH = {"fast": _FAST, "default": _DEFAULT, "strong": _STRONG}
PLANS = {"search": _SEARCH, "height": {name: _for_height(plan) for name, plan in _SEARCH.items()}}


def checked_plan(preset: str, objective: str, *, balanced: bool) -> Plan:
    """A `balanced` order is made by flows alone, down to single nodes: no other step keeps it."""
    cutting = checked_preset(preset)
    if objective not in PLANS:
        raise InputError(f"There is no objective '{objective}'. Choose {' or '.join(PLANS)}.")
    if not balanced:
        return PLANS[objective][preset]
    by_height = objective == "height"
    return Plan(cutting._replace(leaf_size=1, least_side=0.0, by_height=by_height), degree=0)
