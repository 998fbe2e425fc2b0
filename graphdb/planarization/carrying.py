"""Carrying stored separators over to a stored planar graph."""

from typing import Any

import numpy as np

from ...algorithms.arrays import Flags, Ints
from ...algorithms.errors import DatabaseError, InputError
from ...algorithms.graph import Graph
from ...algorithms.planarization.carry import (
    Pieces,
    carry_hierarchy,
    carry_separation,
    in_cut_component,
)
from ...algorithms.planarization.origins import Origins
from ..reporting import log
from ..separations.operations import load_sides
from ..storage import cascade
from ..storage.graphs import load_graph
from ..storage.records import GraphRecord, OrderRecord, all_graphs, find_graph, graph_by_id
from ..storage.store import Store
from .storage import load_origins


def find_planar(store: Store, original: GraphRecord, name: str | None) -> GraphRecord:
    """The graph of that name that was planarized from `original`, or else the newest one."""
    for graph in reversed(all_graphs(store)) if name is None else [find_graph(store, name)]:
        if graph.origin == "planarize" and graph.parent_graph_id == original.graph_id:
            return graph
    if original.origin == "planarize" and original.parent_graph_id is not None:
        parent = graph_by_id(store, original.parent_graph_id)
        raise DatabaseError(
            f"'{original.name}' is a planar graph. Name its original, '{parent.name}', "
            "whose separators are to be carried over."
        )
    if name is not None:
        raise DatabaseError(
            f"'{name}' was not planarized from '{original.name}'. Name another with --planar."
        )
    raise DatabaseError(f"'{original.name}' has no planar graph yet. Run 'roadsep planarize'.")


def carry_stored_separation(
    store: Store,
    original: GraphRecord,
    planar: GraphRecord,
    separation_id: int,
    *,
    skip_uncut: bool,
    replace: bool,
) -> int:
    """Compute and store the nodes that a separation needs. Returns the `carry_id`."""
    query = "select separator_size from separations where separation_id = ? and graph_id = ?"
    size = store.value(query, [separation_id, original.graph_id])
    if size is None:
        raise DatabaseError(
            f"'{original.name}' has no separation {separation_id}. "
            "Give a separation_id that 'roadsep separate' printed for it."
        )
    if skip_uncut and size == 0:
        raise InputError(f"Separation {separation_id} cuts no component. Leave out --skip-uncut.")
    subject = {"separation_id": separation_id, "skip_uncut": skip_uncut}
    old = _earlier_carries(store, planar, subject, replace)
    with store.stage(f"Carrying separation {separation_id} over"):
        graph = load_graph(store, original)
        side = load_sides(store, separation_id, graph)
        node, tested = _added_nodes(load_origins(store, planar), graph, side, skip_uncut)
    values = {"separator_id": 0, "level": 0, "subgraph_size": tested, "separator_size": size}
    separators = {name: np.array([value]) for name, value in values.items()}
    return _save(store, planar, subject, old, separators, np.zeros_like(node), node)


def _added_nodes(origins: Origins, graph: Graph, side: Ints, skip_uncut: bool) -> tuple[Ints, int]:
    """The nodes to add, and the number of original nodes that were tested."""
    cut = in_cut_component(graph, side)
    own = carry_separation(origins, side, cut)
    if skip_uncut or cut.all():
        return own, int(np.count_nonzero(cut))
    node = carry_separation(origins, side)
    if cut.any() and len(node) > len(own):
        log.warning(
            "Components that the separator does not cut account for "
            f"{len(node) - len(own):,} of the {len(node):,} nodes added. "
            "To leave them out, pass --skip-uncut --replace."
        )
    return node, graph.node_count


def carry_stored_hierarchy(
    store: Store, order: OrderRecord, planar: GraphRecord, min_size: int, *, replace: bool
) -> int:
    """The same for each separator of a piece of at least `min_size` nodes."""
    old = _earlier_carries(store, planar, {"order_id": order.order_id}, replace)
    pieces = load_pieces(store, order.order_id)
    separators, chosen = chosen_separators(store, order.order_id, min_size, len(pieces.parent))
    if not chosen.any():
        raise InputError(
            f"The order '{order.name}' separates no piece of {min_size:,} nodes or more. "
            "Give a smaller --min-size."
        )
    with store.stage(f"Carrying {np.count_nonzero(chosen):,} separators over") as progress:
        piece, node = carry_hierarchy(load_origins(store, planar), pieces, chosen, progress)
    subject = {"order_id": order.order_id, "min_size": min_size}
    return _save(store, planar, subject, old, separators, piece, node)


def load_pieces(store: Store, order_id: int) -> Pieces:
    home = store.columns(
        "select separator_id as home from separator_nodes where order_id = ? order by node",
        [order_id],
    )
    by_piece = store.columns(
        "select coalesce(parent_id, -1) as parent, level, subgraph_size as size "
        "from separators where order_id = ? order by separator_id",
        [order_id],
    )
    return Pieces(**home, **by_piece)


def chosen_separators(
    store: Store, order_id: int, min_size: int, piece_count: int
) -> tuple[dict[str, Ints], Flags]:
    """The rows of `separators` that are carried, and whether each piece is among them."""
    separators = store.columns(
        "select separator_id, level, subgraph_size, separator_size from separators "
        "where order_id = ? and not is_leaf and subgraph_size >= ? order by separator_id",
        [order_id, min_size],
    )
    chosen = np.zeros(piece_count, np.bool_)
    chosen[separators["separator_id"]] = True
    return separators, chosen


def _earlier_carries(
    store: Store, planar: GraphRecord, subject: dict[str, int], replace: bool
) -> list[int]:
    store.check_writable()
    rows = store.rows(
        "select carry_id from carries where graph_id = ? and (order_id = ? or separation_id = ?)",
        [planar.graph_id, subject.get("order_id"), subject.get("separation_id")],
    )
    if rows and not replace:
        what = "order" if "order_id" in subject else "separation"
        raise DatabaseError(
            f"This {what} was carried over to '{planar.name}' already, as carry {rows[0][0]} "
            "of the view carry_by_level. Pass --replace to do it again."
        )
    return [carry_id for (carry_id,) in rows]


def _save(
    store: Store,
    planar: GraphRecord,
    subject: dict[str, Any],
    old: list[int],
    separators: dict[str, Ints],
    piece: Ints,
    node: Ints,
) -> int:
    ids = separators["separator_id"]
    added_size = np.bincount(piece, minlength=ids.max() + 1)[ids]
    with store.transaction():
        carry_id = store.insert_artifact(
            "carries",
            "carry_id",
            graph_id=planar.graph_id,
            **subject,
            parameters={key: value for key, value in subject.items() if not key.endswith("_id")},
        )
        if old:
            cascade.delete(store, "carries", old)
        store.insert(
            "carried_separators",
            carry_id=carry_id,
            **separators,
            still_separates=added_size == 0,
            added_size=added_size,
        )
        store.insert("added_nodes", carry_id=carry_id, separator_id=piece, node=node)
    return carry_id
