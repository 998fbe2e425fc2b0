"""BFS trees in Holzer et al.'s five orders, control of their height, and the cotree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..jit import kernel
from .darts import Embedding, dual, keep_darts


class Tree(NamedTuple):
    """A BFS tree that spans a connected embedding.

    `nodes` lists the nodes by level. `entry` is the dart from a node's parent, or -1 at the root.
    """

    embedding: Embedding
    nodes: Ints
    level: Ints
    entry: Ints

    @property
    def root(self) -> int:
        return int(self.nodes[0])

    @property
    def height(self) -> int:
        return int(self.level[self.nodes[-1]])


def bfs_tree(embedding: Embedding, root: int, order: str = "standard", seed: int = 0) -> Tree:
    """The levels are the same in every order; the order decides which parent a node gets."""
    first_out, head, _ = embedding
    nodes, level, entry = _search(first_out, head, root)
    if order == "standard":
        return Tree(embedding, nodes, level, entry)
    if order == "permuted":
        turns = np.random.default_rng([seed, root]).permutation(nodes)
    else:
        # numpy sorts 16-bit keys by radix, in linear time.
        degree = np.minimum(np.diff(first_out), 2**16 - 1).astype(np.uint16)[nodes]
        turns = nodes[np.argsort(~degree if order == "descending" else degree, kind="stable")]
    share = 1 if order == "balanced" else len(nodes)
    return Tree(embedding, nodes, level, _adopt(first_out, head, level, turns, share))


def maximize_height(tree: Tree, rounds: int, grow: Callable[[int], Tree]) -> Tree:
    """Grow the tree again from its deepest leaf, for as long as that makes it higher."""
    for _ in range(rounds):
        tree, before = grow(int(tree.nodes[-1])), tree.height
        if tree.height == before:
            break
    return tree


def minimize_height(tree: Tree, rounds: int, grow: Callable[[int], Tree]) -> Tree:
    """Grow the tree again from its centre, for as long as that makes it lower."""
    for _ in range(rounds):
        centre = _centre(tree.embedding.head, tree.embedding.twin, tree.nodes, tree.entry)
        if centre == tree.root:
            break
        tree = grow(int(centre))
    return tree


def cotree(tree: Tree) -> tuple[Tree, Ints]:
    """The spanning tree of the faces that crosses no tree edge, and the dart each dart crosses."""
    in_tree = np.zeros(len(tree.embedding.head), np.bool_)
    in_tree[tree.entry[tree.nodes[1:]]] = True
    of_faces, crossed = dual(tree.embedding)
    keep = ~(in_tree | in_tree[tree.embedding.twin])[crossed]
    return bfs_tree(keep_darts(of_faces, keep), 0), crossed[keep]


@kernel
def _search(first_out: Ints, head: Ints, root: int) -> tuple[Ints, Ints, Ints]:
    """Not igraph's BFS: this runs for every root and piece, in dart order, and keeps the darts."""
    n = len(first_out) - 1
    nodes, entry = np.empty(n, np.int32), np.empty(n, np.int32)
    level = np.full(n, -1, np.int32)
    nodes[0], level[root], entry[root] = root, 0, -1
    done, end = 0, 1
    while done < end:
        v = nodes[done]
        done += 1
        for dart in range(first_out[v], first_out[v + 1]):
            w = head[dart]
            if level[w] < 0:
                nodes[end], level[w], entry[w] = w, level[v] + 1, dart
                end += 1
    return nodes, level, entry


@kernel
def _adopt(first_out: Ints, head: Ints, level: Ints, turns: Ints, share: int) -> Ints:
    """Let the nodes take up to `share` children in each turn, round after round."""
    entry = np.full(len(level), -1, np.int32)
    next_dart = first_out.copy()
    active = len(turns)
    while active:
        count, active = active, 0
        for turn in range(count):
            v, taken = turns[turn], 0
            while taken < share and next_dart[v] < first_out[v + 1]:
                w = head[next_dart[v]]
                if level[w] > level[v] and entry[w] < 0:
                    entry[w] = next_dart[v]
                    taken += 1
                next_dart[v] += 1
            if next_dart[v] < first_out[v + 1]:
                turns[active] = v
                active += 1
    return entry


@kernel
def _centre(head: Ints, twin: Ints, nodes: Ints, entry: Ints) -> int:
    """The middle of a longest path in the tree; of two middles, the one nearer to the root."""
    below = np.zeros(len(nodes), np.int32)
    longest = 0
    for index in range(len(nodes) - 1, 0, -1):
        v = nodes[index]
        parent = head[twin[entry[v]]]
        longest = max(longest, below[parent] + below[v] + 1)
        below[parent] = max(below[parent], below[v] + 1)
    centre = nodes[-1]
    for _ in range((longest + 1) // 2):
        centre = head[twin[entry[centre]]]
    return int(centre)
