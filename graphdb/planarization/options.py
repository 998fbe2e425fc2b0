"""The options of planarizing and of carrying separators over."""

from dataclasses import dataclass
from typing import Annotated

from ..options import About, Options

DEFAULT_MIN_SIZE = 128


@dataclass(frozen=True)
class PlanarizeOptions(Options):
    """They can refuse a graph, but do not shape the result."""

    max_crossings: Annotated[
        int | None,
        About(
            "Refuse a graph in which more pairs of edges cross or touch. "
            "Default: the number of edges, but at least a million.",
            least=0,
        ),
    ] = None


@dataclass(frozen=True)
class CarryOptions(Options):
    min_size: Annotated[
        int | None,
        About(
            f"Leave out the hierarchy's pieces with fewer nodes. Default: {DEFAULT_MIN_SIZE}.",
            least=1,
        ),
    ] = None

    @property
    def smallest(self) -> int:
        return self.min_size or DEFAULT_MIN_SIZE


@dataclass(frozen=True)
class CarrySeparationOptions(Options):
    separation: Annotated[
        int | None, About("The separation_id of one separation to carry, and no hierarchy.")
    ] = None
    skip_uncut: Annotated[
        bool,
        About(
            "Leave out the graph's components that hold no node of the separation's separator. "
            "They are on a side only for balance."
        ),
    ] = False
