"""Checking a hierarchy against a sound tree with numpy, and against the graph with igraph."""

from collections.abc import Iterator

import igraph
import numpy as np

from ..arrays import Ints
from .audit_tree import Columns, complain

# igraph retraces levels from the top until it has seen this many nodes; the tree covers the rest.
_IGRAPH_NODES = 2_000_000
_IGRAPH_LEVELS = 64


def hierarchy_problems(
    u: Ints,
    v: Ints,
    tree: Columns,
    pieces: Columns,
    threshold: float,
    balance: float | None,
    *,
    must_split: bool = True,
) -> Iterator[str]:
    """`pieces` has the fields of a `Hierarchy`. Each step relies on those before it."""
    for step in (
        _range_problems(pieces),
        _nesting_problems(tree, pieces),
        _component_problems(u, v, pieces),
        _figure_problems(pieces),
        _rule_problems(tree, pieces, threshold, balance or 1, must_split),
    ):
        if faults := list(step):
            yield from faults
            return


def _range_problems(pieces: Columns) -> Iterator[str]:
    piece, top, parent = pieces["piece"], pieces["top_node"], pieces["parent"]
    yield from complain((piece < 0) | (piece >= len(top)), "separator_id is no piece")
    yield from complain((top < 0) | (top >= len(piece)), "top_node is no node", "piece")
    earlier = (parent >= -1) & (parent < np.arange(len(top)))
    yield from complain(~earlier, "parent_id is no earlier piece", "piece")


def _nesting_problems(tree: Columns, pieces: Columns) -> Iterator[str]:
    """Each piece is a subtree, and its members hang together from that subtree's root."""
    piece, top, parent, level = (pieces[key] for key in ("piece", "top_node", "parent", "level"))
    piece_above = np.where(tree["parent"] < 0, -1, piece[tree["parent"]])
    is_top = top[piece] == np.arange(len(piece))
    yield from complain(is_top != (piece != piece_above), "membership breaks the tree")
    for wrong, fault in (
        (piece[top] != np.arange(len(top)), "top_node is not a member"),
        (parent != piece_above[top], "parent_id is wrong"),
        (level != np.where(parent < 0, 0, level[parent] + 1), "level is wrong"),
        (pieces["subgraph_size"] != tree["subtree_size"][top], "subgraph_size is wrong"),
    ):
        yield from complain(wrong, fault, "piece")


def _component_problems(u: Ints, v: Ints, pieces: Columns) -> Iterator[str]:
    """Without the separators above a level, the graph's components are that level's pieces."""
    level, size = pieces["level"], pieces["subgraph_size"]
    node_level, nodes = level[pieces["piece"]], np.arange(len(pieces["piece"]))
    number = np.empty(len(nodes), np.int64)
    seen = 0
    for depth in range(min(level.max(initial=-1) + 1, _IGRAPH_LEVELS)):
        nodes = nodes[node_level[nodes] >= depth]
        kept = (node_level[u] >= depth) & (node_level[v] >= depth)
        u, v = u[kept], v[kept]
        number[nodes] = np.arange(len(nodes))
        component = _components(len(nodes), number[u], number[v])
        sizes, found = np.bincount(component), component[number[pieces["top_node"][level == depth]]]
        if not np.array_equal(np.sort(found), np.arange(len(sizes))):
            yield f"the pieces of level {depth} are not the components that remain"
        elif not np.array_equal(sizes[found], size[level == depth]):
            yield f"the pieces of level {depth} differ in size from the components that remain"
        seen += len(nodes)
        if seen > _IGRAPH_NODES and depth >= 1:
            return


def _components(node_count: int, u: Ints, v: Ints) -> Ints:
    graph = igraph.Graph(n=node_count)
    graph.add_edges(np.column_stack([u, v]))
    return np.array(igraph.GraphBase.connected_components(graph))


def _figure_problems(pieces: Columns) -> Iterator[str]:
    parent, size, level = pieces["parent"], pieces["subgraph_size"], pieces["level"]
    count = len(parent)
    remainder = np.zeros(count, np.int32)
    np.maximum.at(remainder, parent[parent >= 0], size[parent >= 0])
    is_split = remainder > 0
    members = np.bincount(pieces["piece"], minlength=count)
    balance = pieces["balance"]
    # In preorder, a piece's parent is the last piece before it that is one level up.
    keys = level.astype(np.int64) * count + np.arange(count)
    by_level = np.argsort(keys)
    last_above = by_level[np.searchsorted(keys[by_level], keys - count) - 1]
    for wrong, fault in (
        (pieces["separator_size"] != np.where(is_split, members, 0), "separator_size is wrong"),
        (np.where(is_split, balance != remainder / size, ~np.isnan(balance)), "balance is wrong"),
        ((parent >= 0) & (last_above != parent), "the numbering is not preorder"),
    ):
        yield from complain(wrong, fault, "piece")


def _rule_problems(
    tree: Columns, pieces: Columns, threshold: float, balance: float, must_split: bool
) -> Iterator[str]:
    """Decide at every node at once whether a path that reaches it must go on, and whereto."""
    piece, size, rank = pieces["piece"], tree["subtree_size"], tree["rank"]
    total, in_separator = pieces["subgraph_size"][piece], pieces["separator_size"][piece] > 0
    child = np.flatnonzero(tree["parent"] >= 0)
    above = tree["parent"][child]
    significant = np.bincount(above[size[child] / total[above] >= threshold], minlength=len(piece))
    largest = np.zeros(len(piece), np.int32)
    np.maximum.at(largest, above, size[child])
    is_hub = (significant == 0) & (size > 1) & ((size - 1) / total >= 2 * threshold)
    splits = (significant >= 2) | is_hub
    yield from complain(splits & ~in_separator, "a leaf piece could be split")

    first_split = np.full(len(pieces["level"]), -1, np.int32)
    np.maximum.at(first_split, piece[splits], rank[splits])
    stops = ((rank <= first_split[piece]) | (not must_split)) & (largest / total <= balance)
    follows = piece[child] == piece[above]
    successors = np.bincount(above[follows], minlength=len(piece))
    astray = np.zeros(len(piece), np.bool_)
    astray[above[follows & (size[child] != largest[above])]] = True
    wrong = in_separator & (astray | (successors != np.where(stops, 0, 1)))
    yield from complain(wrong, "the separator does not follow the extraction rule")
