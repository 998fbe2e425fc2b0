"""Separator size against subgraph size on log-log axes: bins, fits, bands and reference slopes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .canvas import GREY, doubling_ticks
from .options import PlotOptions
from .selection import Record

SIZE_LABEL = "Subgraph size $n$ (nodes)"
SEPARATOR_LABEL = "Separator size (nodes)"
REFERENCES = ((1 / 3, "1/3", ":"), (1 / 2, "1/2", "--"))

_ESTIMATOR_WORDS = {
    "unbinned": "the logarithms of all pieces",
    "binned": "the means of logarithms in well-filled bins of pieces",
    "thesis": "the means of logarithms in all bins of pieces",
    "thesis-script": "the centres and mean logarithms of Born's bins of pieces",
}


def columns(rows: list[Record], *names: str) -> list[np.ndarray]:
    return [np.array([row[name] for row in rows], float) for name in names]


def draw_bins(axes: Axes, bins: list[Record], color: str, marker: str, *, filled: bool) -> Any:
    x, y = columns(bins, "geomean_subgraph_size", "geomean_separator_size")
    face = color if filled else "white"
    return axes.plot(x, y, marker, color=color, markerfacecolor=face, zorder=4)[0]


def draw_fit(axes: Axes, fit: Record, color: str, *, with_band: bool = True) -> tuple[Any, ...]:
    """The fitted line over its range, in its pointwise 95% band if it has one."""
    sizes = np.geomspace(fit["smallest"], fit["largest"], 80)
    line = fit["coefficient"] * sizes ** fit["exponent"]
    (curve,) = axes.plot(sizes, line, color=color, zorder=3)
    if not with_band or not fit["exponent_se"]:
        return (curve,)
    factor = band_factor(fit, sizes)
    band = axes.fill_between(sizes, line / factor, line * factor, color=color, alpha=0.2, lw=0)
    return band, curve


def band_factor(fit: Record, sizes: np.ndarray) -> np.ndarray:
    """The factor by which the band lies above and below the line."""
    x = np.log2(sizes)
    variance = fit["log2_coefficient_se"] ** 2 + 2 * x * fit["covariance"]
    variance += (x * fit["exponent_se"]) ** 2
    quantile = (fit["exponent_high"] - fit["exponent"]) / fit["exponent_se"]
    return 2 ** (quantile * np.sqrt(np.maximum(variance, 0)))


def draw_references(axes: Axes, size: float, separator: float, end: float) -> None:
    """Lines of slope 1/3 and 1/2 from one point, each named at its end."""
    for exponent, name, style in REFERENCES:
        top = separator * (end / size) ** exponent
        axes.plot([size, end], [separator, top], style, color=GREY, linewidth=0.7, zorder=2)
        text = f"$n^{{{name}}}$"
        axes.annotate(text, (end, top), (3, 0), textcoords="offset points", va="center", color=GREY)


def finish_loglog(axes: Axes, headroom: float = 0.0) -> None:
    """Scales, ticks and labels. `headroom` is the share of the height kept free for a legend."""
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    low, high = axes.get_ylim()
    low, high = min(low, 2 ** np.floor(np.log2(axes.dataLim.y0)) * 0.92), max(high, 2.2)
    axes.set_ylim(low, high * (high / low) ** headroom)
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, right / 4.1), right * (right / left) ** 0.06)
    doubling_ticks(axes.xaxis, as_powers=True)
    doubling_ticks(axes.yaxis, as_powers=False)
    axes.set(xlabel=SIZE_LABEL, ylabel=SEPARATOR_LABEL)
    axes.grid()


def fit_label(fit: Record) -> str:
    formula = rf"${fit['coefficient']:#.3g}\,n^{{{fit['exponent']:.3f}}}$"
    return f"Fit {formula}" + (", 95% band" if fit["exponent_se"] else "")


def fit_method(options: PlotOptions) -> str:
    """A caption's sentence on how the lines were fitted."""
    limit = f" with a balance of at most {options.max_balance:g}" if options.max_balance < 1 else ""
    return (
        f"Fits are least squares on {_ESTIMATOR_WORDS[options.estimator]} of {options.min_size:,} "
        f"to {options.max_size:,} nodes{limit}; 95% intervals come from a jackknife over subtrees."
    )


def fit_result(fit: Record) -> str:
    """A caption's sentence on one fit."""
    if fit["exponent"] is None:
        return f"There is no fit ({fit['reason']})."
    interval = fit["reason"]
    if fit["exponent_low"] is not None:
        interval = f"95% interval {fit['exponent_low']:.3f} to {fit['exponent_high']:.3f}"
    return f"The exponent is {fit['exponent']:.3f} ({interval}), from {fit['pieces']:,} pieces."


def least_per_bin(options: PlotOptions) -> int:
    """The fewest pieces with which a bin enters the fit, as in `series_fit`."""
    return options.min_per_bin or (10 if options.estimator == "binned" else 1)
