"""Planarizing, and carrying separators over."""

from typing import TYPE_CHECKING

from ...algorithms.errors import InputError
from ..storage.graphs import check_free, load_network
from ..storage.records import GraphRecord, find_graph, find_order
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_MIN_SIZE = 128
CARRY_LEVELS = "from carry_by_level where carry_id = ? order by level"


class PlanarizationMethods(Methods):
    def planarize(
        self,
        graph: str,
        *,
        name: str | None = None,
        max_crossings: int | None = None,
        replace: bool = False,
    ) -> GraphRecord:
        """Store the graph with a node wherever its straight edges meet (Born, 2025, section 3.2).

        The result is a plane drawing with its rotation system. Arcs keep their direction, and
        their weights are split by length. The record's `notes` count what was found.

        Args:
            graph: A graph with coordinates.
            name: The name to store it under. Default: GRAPH-planar.
            max_crossings: Refuse a graph in which more pairs of edges cross or touch. Default:
                the number of edges, but at least a million.
        """
        from ..planarization.compute import no_coordinates, planarize_network
        from ..planarization.storage import save_planarized

        store = self._store
        parent = find_graph(store, graph)
        if parent.coordinates is None:
            raise no_coordinates(f"'{graph}'")
        name = f"{graph}-planar" if name is None else name
        check_free(store, name, replace=replace)
        with store.stage(f"Planarizing {graph}") as progress:
            planarized = planarize_network(
                load_network(store, parent), max_crossings=max_crossings, progress=progress
            )
        with store.stage(f"Storing {name}"):
            return save_planarized(store, parent, planarized, name=name, replace=replace)

    def carry(
        self,
        graph: str,
        *,
        planar: str | None = None,
        order: str | None = None,
        separation: int | None = None,
        min_size: int | None = None,
        skip_uncut: bool = False,
        replace: bool = False,
    ) -> "pd.DataFrame":
        """Carry separators over to the planar graph, and store the fewest nodes that each needs.

        Returns the run's rows of the view `carry_by_level`.

        Args:
            graph: The original graph.
            planar: A graph that was planarized from it. Default: the newest.
            order: The order whose hierarchy is carried. Default: the graph's newest.
            separation: The `separation_id` of one separation to carry instead.
            min_size: Leave out the hierarchy's pieces with fewer nodes. Default: 128.
            skip_uncut: Leave out the graph's components that hold no node of the separation's
                separator. They are on a side only for balance.
            replace: Replace an earlier run for this order or separation and planar graph.
        """
        from ..planarization.carrying import (
            carry_stored_hierarchy,
            carry_stored_separation,
            find_planar,
        )

        if separation is not None and (order is not None or min_size is not None):
            raise InputError("--order and --min-size are for a hierarchy. Leave out --separation.")
        if skip_uncut and separation is None:
            raise InputError("--skip-uncut is for one separation. Name it with --separation.")
        if min_size is not None and min_size < 1:
            raise InputError(f"--min-size must be at least 1, not {min_size}.")
        store = self._store
        original = find_graph(store, graph)
        target = find_planar(store, original, planar)
        if separation is None:
            record, size = find_order(store, original, order), min_size or DEFAULT_MIN_SIZE
            carry_id = carry_stored_hierarchy(store, record, target, size, replace=replace)
        else:
            carry_id = carry_stored_separation(
                store, original, target, int(separation), skip_uncut=skip_uncut, replace=replace
            )
        return store.frame(CARRY_LEVELS, [carry_id])
