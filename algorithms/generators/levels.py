"""The levels of a hierarchical Delaunay graph (Born, 2025), each with its own parameters."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import InputError

_BY_LEVEL = ("fraction", "points", "radius")


class Level(NamedTuple):
    """`centers` of the points so far get a cluster each, with `added` points among them all."""

    centers: int
    added: int


def with_levels(values: dict[str, Any], given: Collection[str]) -> dict[str, Any]:
    """If any parameter is a list, all three become lists, and `radius` stands for `shrink`."""
    lists = {name: values[name] for name in _BY_LEVEL if isinstance(values.get(name), list)}
    if not lists:
        return values
    count = max(map(len, lists.values()))
    if any(len(items) not in (1, count) or not items for items in lists.values()):
        found = ", ".join(f"{name} has {len(items)}" for name, items in lists.items())
        raise InputError(f"Give one value for each level, or one for all levels, but {found}.")
    if "radius" in values and "shrink" in given:
        raise InputError("radius and shrink both set the clusters' sizes. Give only one.")
    values = dict(values)
    shrink = Fraction(str(values.pop("shrink")))
    values.setdefault("radius", [float(shrink**level) for level in range(count)])
    for name in _BY_LEVEL:
        items = values[name] if isinstance(values[name], list) else [values[name]]
        values[name] = items * (count // len(items))
    return values


def planned_levels(
    fraction: Sequence[float], points: Sequence[int], nodes: int | None = None
) -> list[Level]:
    """From one point on. With `nodes`, the last level that is reached makes up that number."""
    levels, total = [], 1
    for share, each in zip(fraction, points, strict=True):
        # As a decimal, so that 0.29 of 100 points is 29.
        centers = max(1, math.floor(Fraction(str(share)) * total))
        if nodes is not None and (
            total + centers * each >= nodes or len(levels) + 1 == len(points)
        ):
            return [*levels, Level(centers, nodes - total)]
        levels.append(Level(centers, centers * each))
        total += centers * each
    return levels
