"""How much effort goes into a smallest separator and its proof."""

from typing import NamedTuple

from ..errors import InputError


class Effort(NamedTuple):
    flow_preset: str
    """The preset of the flow cutters, which find the first separator."""


PRESETS = {"fast": Effort("fast"), "default": Effort("default"), "strong": Effort("strong")}


def checked_effort(name: str) -> Effort:
    if name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. Choose {', '.join(PRESETS)}.")
    return PRESETS[name]
