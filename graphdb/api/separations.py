"""Single separators and r-divisions."""

from typing import TYPE_CHECKING, Literal

from ...algorithms.arrays import Ints
from ..separations.options import SeparateOptions
from ..storage.records import find_graph
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd


class SeparationMethods(Methods):
    def separate(
        self,
        graph: str,
        *,
        algorithm: str = "flow",
        balance: float | None = None,
        pareto: bool = False,
        preset: str = "default",
        roots: int | Literal["all"] | None = None,
        root: int | str | None = None,
        criterion: str | None = None,
        bfs: str | None = None,
        maximize_height: int | None = None,
        minimize_height: int | None = None,
        triangulation: str | None = None,
        postprocess: str | None = None,
        unweighted: bool = False,
        seed: int = 0,
        threads: int | None = None,
    ) -> "pd.DataFrame":
        """Find and store a balanced separator, and return the new rows of `separations`.

        The options from `roots` to `triangulation` are for the planar algorithms. Those left open
        follow section 5.5 of Holzer et al., "Engineering planar separator algorithms" (2009).

        Args:
            algorithm: "flow", "metis" or "kahip" for any graph; "level", "lipton-tarjan",
                "djidjev", "fundamental-cycle" or "simple-cycle" for a planar one.
            balance: The largest share of the graph on one side. Default: 2/3, or none for a front.
            pareto: Store the whole front of size against balance.
            preset: "fast", "default" or "strong", for "flow".
            roots: Run from this many random roots, or from "all". Default: 1.
            root: Run from the node with this `source_id`.
            criterion: "first", "size" (the default), "balance" or "ratio".
            bfs: "standard", "ascending", "descending", "permuted" or "balanced".
            maximize_height, minimize_height: The most rounds of each heuristic.
            triangulation: "plain", or "bfs" for triangulating BFS.
            postprocess: "none", "expulsion", "dulmage-mendelsohn" or "both", for any algorithm.
            unweighted: Count nodes, where a planar algorithm would balance the node weights.
        """
        from ..separations.running import run_separate

        store = self._store
        options = SeparateOptions.checked(
            algorithm=algorithm,
            balance=balance,
            pareto=pareto,
            preset=preset,
            roots=roots,
            root=root,
            criterion=criterion,
            bfs=bfs,
            maximize_height=maximize_height,
            minimize_height=minimize_height,
            triangulation=triangulation,
            postprocess=postprocess,
            unweighted=unweighted,
            seed=seed,
        )
        ids = run_separate(store, find_graph(store, graph), options, threads)
        query = "from separations where separation_id between ? and ? order by separation_id"
        return store.frame(query, [ids[0], ids[-1]])

    def separation_array(self, separation: int) -> Ints:
        """Each node's side in the separation of this id: 0 for A, 1 for B, 2 for the separator."""
        from ..separations.storage import load_sides

        return load_sides(self._store, int(separation))

    def divide(
        self,
        graph: str,
        *,
        max_size: int,
        max_boundary: int | None = None,
        algorithm: str = "fundamental-cycle",
        seed: int = 0,
    ) -> "pd.DataFrame":
        """Store an r-division of a planar graph, and return its row of `division_sizes`.

        Args:
            max_size: r, the most nodes in a region.
            max_boundary: The most nodes that a region shares with others. Default: 6 √r.
            algorithm: The planar algorithm that splits the regions.
        """
        from ..separations.divisions import run_divide

        store = self._store
        division_id = run_divide(
            store,
            find_graph(store, graph),
            max_size=max_size,
            max_boundary=max_boundary,
            algorithm=algorithm,
            seed=seed,
        )
        return store.frame("from division_sizes where division_id = ?", [division_id])
