"""Tables, figures and the report."""

from collections.abc import Mapping, Sequence

from ..files import StrPath
from ..options import takes
from ..publishing import outputs
from ..publishing.options import (
    REPORT_TITLE,
    Estimator,
    Graphs,
    Kind,
    PlotOptions,
    Quantity,
    TableFormat,
    TableOptions,
)
from ..storage.records import OrderRef
from .base import Methods


class PublishingMethods(Methods):
    @takes(TableOptions)
    def export_table(
        self,
        view_or_query: str,
        out: StrPath,
        *,
        format: TableFormat | None = None,
        columns: Sequence[str] | None = None,
        caption: str | None = None,
        label: str | None = None,
        digits: int = TableOptions.digits,
        headers: Mapping[str, str] | None = None,
        latex: bool = False,
        replace: bool = False,
    ) -> int:
        """Write a table, view, macro call or query to a file, and return the number of rows.

        The suffixes are .csv, .parquet, .json, .md, .tex, .dat (pgfplots) and .html.
        """
        options = TableOptions.among(locals())
        return outputs.export_table(self._store, view_or_query, out, options, replace=replace)

    @takes(PlotOptions)
    def plot(
        self,
        kind: Kind,
        out: StrPath,
        *,
        graphs: Graphs = None,
        width: float = PlotOptions.width,
        order: OrderRef | None = None,
        estimator: Estimator = PlotOptions.estimator,
        min_size: int = PlotOptions.min_size,
        max_size: int = PlotOptions.max_size,
        bins: int | None = None,
        min_per_bin: int | None = None,
        max_balance: float = PlotOptions.max_balance,
        levels: int = PlotOptions.levels,
        separation: int | None = None,
        zoom: bool = False,
        quantity: Quantity = PlotOptions.quantity,
        algorithms: str | Sequence[str] | None = None,
        criterion: str | None = None,
        variant: str | None = None,
        replace: bool = False,
    ) -> str:
        """Draw a figure into a .pdf, .svg or .png file, and return a caption for it.

        Args:
            kind: scaling, sizes, countries, methods, planarity, levels, map, separation, pareto,
                boxes or phases.
        """
        return outputs.plot(self._store, kind, out, PlotOptions.among(locals()), replace=replace)

    def report(
        self,
        out: StrPath,
        *,
        graphs: Graphs = None,
        title: str = REPORT_TITLE,
        replace: bool = False,
    ) -> None:
        """Write one HTML page that works offline: the graphs' maps, fits and levels.

        Args:
            graphs: The graphs to report on, each with its newest order. Default: all.
            title: The page's title.
        """
        outputs.report(self._store, out, graphs, title, replace=replace)
