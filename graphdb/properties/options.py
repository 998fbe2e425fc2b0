"""The options of measuring a network."""

from dataclasses import dataclass
from typing import Annotated

from ..options import About, Options


@dataclass(frozen=True)
class MeasureOptions(Options):
    sweeps: Annotated[
        int,
        About(
            "The most breadth-first searches to spend on a graph or piece of over 1,000 nodes.",
            least=1,
        ),
    ] = 32
