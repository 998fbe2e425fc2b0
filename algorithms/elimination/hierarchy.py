"""The separators along the non-branching paths of an elimination tree (Born, 2025, section 2.2).

A piece is a subtree. A branch is significant if it holds at least `threshold` of the piece. From
the piece's top, the path follows the only significant child until it reaches a node that splits:
one with two significant children, or with none but with enough small ones to make two significant
sides, like a star's centre. The path is the separator, and each subtree that hangs off it is a
piece of the next level. A piece whose path ends without a split is a leaf.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import kernel, leaf
from .limits import DEFAULT_THRESHOLD, check_balance, check_threshold
from .permutation import inverse
from .tree import EliminationTree


class Hierarchy(NamedTuple):
    """Arrays by piece, in depth-first preorder with larger siblings first; `piece` is by node.

    `parent` is -1 for a component of the graph. A leaf has `separator_size` 0 and `balance` NaN.
    """

    piece: Ints
    top_node: Ints
    parent: Ints
    level: Ints
    subgraph_size: Ints
    separator_size: Ints
    balance: Floats


class _Children(NamedTuple):
    """Each node's largest child (-1 for none), and the size of its second largest."""

    largest: Ints
    second_size: Ints


def separator_hierarchy(
    tree: EliminationTree,
    threshold: float = DEFAULT_THRESHOLD,
    balance: float | None = None,
    *,
    must_split: bool = True,
) -> Hierarchy:
    """With `balance`, a path goes on past a split until no larger share of the piece remains.

    Without `must_split`, it ends where it meets the balance even if the split comes later, as the
    smallest balanced separator of a dense piece can.
    """
    check_threshold(threshold)
    check_balance(balance)
    n, size = len(tree.rank), tree.subtree_size
    children = _Children(np.full(n, -1, np.int32), np.zeros(n, np.int32))
    top, length = np.full(n, -1, np.int32), np.zeros(n, np.int32)
    rule = float(threshold), float(balance or 1), must_split
    _cut_paths(inverse(tree.rank), tree.parent, size, children, *rule, top, length)

    tops = np.flatnonzero(top == np.arange(n)).astype(np.int32)
    tops = tops[np.argsort(-size[tops], kind="stable")]
    number = np.empty(n, np.int32)
    number[tops] = np.arange(len(tops))
    above = tree.parent[tops]
    parent = np.where(above < 0, -1, number[top[above]]).astype(np.int32)
    position, level, remainder = (np.zeros(len(tops), np.int32) for _ in range(3))
    _walk_pieces(parent, size[tops], position, level, remainder)

    preorder = inverse(position)
    top_node, parent = tops[preorder], parent[preorder]
    return Hierarchy(
        piece=position[number[top]],
        top_node=top_node,
        parent=np.where(parent < 0, -1, position[parent]).astype(np.int32),
        level=level[preorder],
        subgraph_size=size[top_node],
        separator_size=length[top_node],
        balance=np.where(length[top_node] > 0, remainder[preorder] / size[top_node], np.nan),
    )


@kernel
def _cut_paths(
    order: Ints,
    parent: Ints,
    size: Ints,
    children: _Children,
    threshold: float,
    balance: float,
    must_split: bool,
    top: Ints,
    length: Ints,
) -> None:
    """Give each node the top of its piece, and each top the length of its separator."""
    largest, second_size = children
    for v in order:
        above = parent[v]
        if above >= 0:
            record = size[largest[above]] if largest[above] >= 0 else 0
            second_size[above] = max(second_size[above], min(record, size[v]))
            if size[v] > record:
                largest[above] = v
    for position in range(len(order) - 1, -1, -1):
        v = order[position]
        if top[v] >= 0:
            continue
        if parent[v] >= 0 and length[top[parent[v]]] == 0:
            top[v] = top[parent[v]]
            continue
        length[v] = _separator_length(v, size, largest, second_size, threshold, balance, must_split)
        top[v] = member = v
        for _ in range(1, length[v]):
            member = largest[member]
            top[member] = v


@leaf
def _separator_length(
    v: int,
    size: Ints,
    largest: Ints,
    second_size: Ints,
    threshold: float,
    balance: float,
    must_split: bool,
) -> int:
    """0 for a leaf. Shares are compared as quotients, so that 7 of 100 reaches 0.07."""
    total = size[v]
    length = until_balanced = 1
    has_split = False
    while largest[v] >= 0:
        share = size[largest[v]] / total
        if share < threshold:
            return length if has_split or (size[v] - 1) / total >= 2 * threshold else 0
        if second_size[v] > 0 and second_size[v] / total >= threshold:
            has_split = True
        if share > balance:
            until_balanced += 1
        elif has_split:
            return length if must_split else until_balanced
        v = largest[v]
        length += 1
    return 0


@kernel
def _walk_pieces(parent: Ints, size: Ints, position: Ints, level: Ints, remainder: Ints) -> None:
    """Find preorder positions, levels and largest children of pieces that come largest first."""
    count = len(parent)
    span = np.ones(count, np.int32)
    for piece in range(count - 1, -1, -1):
        if parent[piece] >= 0:
            span[parent[piece]] += span[piece]
            remainder[parent[piece]] = size[piece]
    next_free = np.ones(count, np.int32)
    next_root = 0
    for piece in range(count):
        above = parent[piece]
        if above < 0:
            position[piece] = next_root
            next_root += span[piece]
        else:
            level[piece] = level[above] + 1
            position[piece] = position[above] + next_free[above]
            next_free[above] += span[piece]
