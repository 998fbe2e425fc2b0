"""Figures show the numbers of the views, at their stated size."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from roadsep.graphdb import RoadsepError
from roadsep.graphdb.publishing.canvas import encode, house_style
from roadsep.graphdb.publishing.figures import DRAW
from roadsep.graphdb.publishing.options import KINDS, PlotOptions
from support import grid_network, store

close = pytest.approx
HOSTILE = "<img src=x onerror=alert(1)> $a_b$"
TOWN = "graph = 'town' and method = 'flow'"


def drawn(db, kind, *graphs, **options):
    with house_style():
        return DRAW[kind](db._store, PlotOptions(graphs, **options))


def lines_of(axes, marker):
    return [line for line in axes.lines if line.get_marker() == marker]


@pytest.mark.parametrize("kind", KINDS)
def test_each_figure_fits_its_column(atlas, kind, caplog):
    graphs = {"countries": (), "boxes": ("grid",), "phases": ("grid",)}.get(kind, ("town",))
    figure, caption = drawn(atlas, kind, *graphs)
    with house_style():
        picture = Image.open(io.BytesIO(encode(figure, "png", 127)))
    assert picture.width == 425  # 85 mm.
    ink = np.array(picture.convert("L")) < 200
    assert ink.mean() > 0.01
    assert not ink[[0, -1]].any() and not ink[:, [0, -1]].any(), "something is cut off"
    assert caption.endswith(".")
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_files_in_each_format(atlas, tmp_path):
    settings = dict(matplotlib.rcParams)
    for name in ("a.pdf", "b.pdf", "a.svg", "b.svg", "a.PNG"):
        atlas.plot("levels", tmp_path / name, graphs=HOSTILE, width=127)
    pdf, svg = ((tmp_path / name).read_bytes() for name in ("a.pdf", "a.svg"))
    assert (pdf, svg) == tuple((tmp_path / name).read_bytes() for name in ("b.pdf", "b.svg"))
    assert re.search(rb"MediaBox \[ 0 0 360 ", pdf) and b"/Type3" not in pdf
    assert ElementTree.fromstring(svg).get("width") == "360pt"
    assert Image.open(tmp_path / "a.PNG").width == 2000
    assert dict(matplotlib.rcParams) == settings


@pytest.mark.parametrize(
    "options", [{}, {"estimator": "binned", "min_size": 16}, {"estimator": "thesis", "bins": 20}]
)
def test_scaling_shows_the_fit_and_the_points_under_it(atlas, options):
    figure, caption = drawn(atlas, "scaling", "town", **options)
    settings = "".join(f", {name} := {value!r}" for name, value in options.items())
    fit = atlas.sql(f"from fit_scaling('graph', only_graphs := ['town']{settings})").iloc[0]
    (axes,) = figure.axes
    slopes = [np.polyfit(*np.log(line.get_data()), 1)[0] for line in lines_of(axes, "None")]
    assert slopes == close([fit.exponent, 1 / 3, 1 / 2])
    assert f"exponent is {fit.exponent:.3f}" in caption
    if options:
        filled = lines_of(axes, "o")[0]
        assert np.polyfit(*np.log(filled.get_data()), 1)[0] == close(fit.exponent)


def test_a_comparison_lists_each_series_with_or_without_a_fit(atlas):
    figure, _ = drawn(atlas, "countries")
    axes = next(axes for axes in figure.axes if axes.get_xlabel() == "Exponent")
    fits = atlas.sql("from scaling_by_country")
    names = [
        f"{row.country}, {row.method}"
        for row in fits.fillna({"country": "no country"}).itertuples()
    ]
    assert [text.get_text() for text in axes.get_yticklabels()] == names
    marks = [line.get_xydata()[0] for line in axes.lines if line.get_marker() != "None"]
    assert {row: x for x, row in marks} == close(fits["exponent"].dropna().to_dict())


def test_a_map_is_true_to_the_ground_and_marks_the_top_separator(atlas):
    figure, caption = drawn(atlas, "map", "town")
    (axes,) = figure.axes
    roads = axes.lines[0].get_xydata()
    extent = np.nanmax(roads, axis=0) - np.nanmin(roads, axis=0)
    assert axes.get_aspect() == 1
    assert extent == close([7005, 7005], rel=0.01)
    top = atlas.sql(f"from scaling_by_level where {TOWN} and level = 0")["separator_nodes"][0]
    assert len(lines_of(axes, "o")[0].get_xdata()) == top
    assert "© The $ town's <surveyors>" in caption


def test_a_large_map_stays_small(db, tmp_path):
    store(db, grid_network(300))
    db.plot("map", tmp_path / "map.svg", levels=0)
    assert (tmp_path / "map.svg").stat().st_size < 1_000_000


@pytest.mark.parametrize("zoom", [False, True])
def test_a_separation_shows_its_nodes_and_the_added_ones(atlas, zoom):
    (axes,) = drawn(atlas, "separation", "town", zoom=zoom).figure.axes
    counts = [len(lines_of(axes, marker)[0].get_xdata()) for marker in "os"]
    query = (
        "select separator_size, (select count(*) from added_nodes) "
        "from carries join separations using (separation_id)"
    )
    assert [tuple(counts)] == atlas._store.rows(query)


def test_the_pareto_front_holds_what_nothing_beats(atlas):
    (axes,) = drawn(atlas, "pareto", "town").figure.axes
    runs = set(
        atlas._store.rows("select balance, separator_size from separations where graph_id = 1")
    )
    front = [a for a in runs if not any(b[0] <= a[0] and b[1] <= a[1] for b in runs - {a})]
    assert [tuple(point) for point in axes.lines[0].get_xydata()] == sorted(front)


def test_boxes_and_phases_show_the_runs(atlas):
    runs = atlas.sql("from separation_runs where graph = 'grid' and algorithm = 'lipton-tarjan'")
    chosen = {"algorithms": ("lipton-tarjan",), "variant": runs["variant"][0]}
    (axes,) = drawn(atlas, "boxes", "grid", quantity="balance", **chosen).figure.axes
    (box,) = axes.patches
    quartiles = runs["side_balance"].quantile([0.25, 0.75]).tolist()
    assert [box.get_x(), box.get_x() + box.get_width()] == close(quartiles)
    assert lines_of(axes, "x")[0].get_xdata()[0] == close(runs["side_balance"].mean())
    (axes,) = drawn(atlas, "phases", "grid", **chosen).figure.axes
    shares = runs["phase"].value_counts(normalize=True).sort_index().tolist()
    assert [bar.get_width() for bar in axes.patches] == close(shares)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("scalling", {}, "Did you mean 'scaling'"),
        ("map", {}, "shows one graph"),
        ("map", {"graphs": "no positions"}, "no coordinates"),
        ("map", {"graphs": "empty"}, "has no nodes"),
        ("map", {"graphs": "town", "bins": 3}, "no use for `bins`"),
        ("scaling", {"graphs": "one node"}, "no separator to plot"),
        ("scaling", {"graphs": "grid"}, "no order yet"),
        ("scaling", {"graphs": "town", "order": "best"}, "no order named"),
        ("scaling", {"width": float("nan")}, "`width` runs from"),
        ("methods", {"graphs": "empty"}, "two methods"),
        ("planarity", {"graphs": "empty"}, "roadsep planarize"),
        ("separation", {"separation": 999}, "no separation 999"),
        ("separation", {"separation": 1, "graphs": "grid"}, "is one of 'town'"),
        ("pareto", {"graphs": "empty"}, "no separation"),
        ("phases", {"graphs": "town"}, "No chosen run"),
        ("boxes", {"variant": "ascending BFS"}, "No chosen run"),
        ("boxes", {"algorithms": ["level", "levle"]}, "Did you mean 'level'"),
    ],
)
def test_refusals_write_nothing(atlas, tmp_path, kind, options, message):
    with pytest.raises(RoadsepError, match=message):
        atlas.plot(kind, tmp_path / "out.pdf", **options)
    assert not list(tmp_path.iterdir())


def test_a_map_of_nodes_at_one_place(db, tmp_path):
    store(db, replace(grid_network(2), x=np.zeros(4), y=np.zeros(4), geographic=True))
    assert "4 nodes" in db.plot("map", tmp_path / "map.pdf", levels=0)
    with pytest.raises(RoadsepError, match="names no format"):
        db.plot("map", tmp_path / "map.jpg", levels=0)
