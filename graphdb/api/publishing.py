"""Tables, figures and the report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...algorithms.errors import RoadsepError
from ..files import StrPath, atomic_file, check_target
from ..publishing.options import SWEEPS, PlotOptions
from ..publishing.selection import chosen_graphs
from ..publishing.table_files import choose_format, select_statement, write_table
from ..publishing.typeset import Style
from ..reporting import log
from ..storage.graphs import load_graph
from .base import Methods

if TYPE_CHECKING:
    import pandas as pd

Names = str | Sequence[str] | None


class PublishingMethods(Methods):
    def export_table(
        self,
        view_or_query: str,
        out: StrPath,
        *,
        format: str | None = None,
        columns: Sequence[str] | None = None,
        caption: str | None = None,
        label: str | None = None,
        digits: int = Style.digits,
        replace: bool = False,
    ) -> int:
        """Write a table, view, macro call or query to a file, and return the number of rows.

        Args:
            format: csv, parquet, json, markdown, latex, pgfplots or html. Default: by the suffix
                .csv, .parquet, .json, .md, .tex, .dat or .html.
            columns: The columns to keep, in this order.
            caption, label: Plain text, for LaTeX, Markdown (no label) and HTML.
            digits: The significant digits of a column's typical value in those three formats.
                The others keep every digit.
        """
        target, style = check_target(out, replace=replace), Style(caption, label, digits)
        chosen = choose_format(target, format, style)
        query = select_statement(self._store, view_or_query)
        with atomic_file(target, replace=replace) as draft:
            count = write_table(self._store, query, draft, chosen, _names(columns), style)
        log.info("Wrote %s %s to %s.", f"{count:,}", "row" if count == 1 else "rows", target)
        return count

    def plot(
        self,
        kind: str,
        out: StrPath,
        *,
        graphs: Names = None,
        width: float = PlotOptions.width,
        order: str | None = None,
        estimator: str = PlotOptions.estimator,
        min_size: int = PlotOptions.min_size,
        max_size: int = PlotOptions.max_size,
        bins: int | None = None,
        min_per_bin: int | None = None,
        max_balance: float = PlotOptions.max_balance,
        levels: int = PlotOptions.levels,
        separation: int | None = None,
        zoom: bool = False,
        quantity: str = PlotOptions.quantity,
        algorithms: Names = None,
        criterion: str | None = None,
        variant: str | None = None,
        replace: bool = False,
    ) -> str:
        """Draw a figure into a .pdf, .svg or .png file, and return a caption for it.

        Args:
            kind: scaling, sizes, countries, methods, planarity, levels, map, separation, pareto,
                boxes or phases.
            graphs: The graphs to show. Default: all that have what the figure needs.
            width: In millimetres. The default fits one column of a two-column page.
            order: The name of each graph's order. Default: its newest.
            estimator, min_size, max_size, bins, min_per_bin, max_balance: The settings of the
                fit, as in the SQL macro `fit_scaling`.
            levels: The number of separator levels on a map; 0 draws the network alone.
            separation: The id of the separation to map. Default: the graph's newest.
            zoom: Show only the separation's surroundings.
            quantity: What the boxes show: size, balance or ratio.
            algorithms, criterion, variant: Keep only these `separation_runs` in boxes and phases.
        """
        options = PlotOptions(
            graphs=_names(graphs),
            width=width,
            order=order,
            estimator=estimator,
            min_size=min_size,
            max_size=max_size,
            bins=bins,
            min_per_bin=min_per_bin,
            max_balance=max_balance,
            levels=levels,
            separation=separation,
            zoom=zoom,
            quantity=quantity,
            algorithms=_names(algorithms),
            criterion=criterion,
            variant=variant,
        )
        options.check(kind)
        target = check_target(out, replace=replace)
        if target.suffix.lower() not in (".pdf", ".svg", ".png"):
            raise RoadsepError(f"{target} names no format. End the name in .pdf, .svg or .png.")

        from ..publishing.figures import render_figure

        content, caption = render_figure(self._store, kind, options, target.suffix.lower()[1:])
        with atomic_file(target, replace=replace) as draft:
            draft.write_bytes(content)
        log.info("Wrote %s.", target)
        return caption

    def report(
        self,
        out: StrPath,
        *,
        graphs: Names = None,
        title: str = "Separators of road networks",
        replace: bool = False,
    ) -> None:
        """Write one HTML page that works offline: the graphs' maps, fits and levels.

        Args:
            graphs: The graphs to report on, each with its newest order. Default: all.
        """
        target = check_target(out, replace=replace)
        if target.suffix.lower() not in (".html", ".htm"):
            raise RoadsepError(f"The report is a web page. End the name {target} in .html.")
        chosen = chosen_graphs(self._store, _names(graphs), "graphs")

        from ..publishing.report import report_page

        with self._store.stage("Writing the report") as progress:
            page = report_page(self._store, chosen, title, progress)
        with atomic_file(target, replace=replace) as draft:
            draft.write_text(page, "utf-8")
        log.info("Wrote %s.", target)

    def measure(self, graphs: Names = None, *, sweeps: int = SWEEPS) -> "pd.DataFrame":
        """Store components, largest degree and hop diameter; return `network_properties` rows.

        The diameter is bounded by the method of Takes and Kosters (2011). A graph is measured
        again only if its bounds have not met and `sweeps` is higher than before.

        Args:
            graphs: Default: all.
            sweeps: The most breadth-first searches to spend on a graph of over 1,000 nodes.
        """
        from ..properties.measuring import is_measured, measure, save_properties

        store = self._store
        if sweeps < 1:
            raise RoadsepError(f"sweeps must be at least 1, not {sweeps}.")
        chosen = chosen_graphs(store, _names(graphs), "graphs")
        for graph in chosen:
            if not is_measured(store, graph, sweeps):
                store.check_writable()
                with store.stage(f"Measuring {graph.name}") as progress:
                    properties = measure(load_graph(store, graph), sweeps=sweeps, progress=progress)
                save_properties(store, graph, properties)
        query = "from network_properties where list_contains(?, graph_id)"
        return store.frame(query, [[graph.graph_id for graph in chosen]])


def _names(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())
