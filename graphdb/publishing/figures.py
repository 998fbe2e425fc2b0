"""The function that draws each kind of figure."""

from collections.abc import Callable

from ..storage.store import Store
from . import maps, scaling_figures, separation_figures
from .canvas import DOTS_PER_INCH, Drawing, encode, house_style
from .options import PlotOptions

DRAW: dict[str, Callable[[Store, PlotOptions], Drawing]] = {
    "scaling": scaling_figures.scaling,
    "sizes": scaling_figures.sizes,
    "countries": scaling_figures.countries,
    "methods": scaling_figures.methods,
    "planarity": scaling_figures.planarity,
    "levels": scaling_figures.levels,
    "map": maps.network_map,
    "separation": maps.separation_map,
    "pareto": separation_figures.pareto,
    "boxes": separation_figures.boxes,
    "phases": separation_figures.phases,
}


def render_figure(
    store: Store, kind: str, options: PlotOptions, format: str, dots_per_inch: int = DOTS_PER_INCH
) -> tuple[bytes, str]:
    """The file's content, and the caption."""
    with house_style():
        figure, caption = DRAW[kind](store, options)
        return encode(figure, format, dots_per_inch), caption
