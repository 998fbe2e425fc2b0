"""`make data`, against a server of the test's own, and the scorer of orders."""

import hashlib
import lzma
import runpy
from pathlib import Path

import numpy as np
import pytest
import scorer
from order_oracles import eliminate, random_case

from support import MANIFEST, ROOT, serving

SCRIPT = ROOT / "benchmarks" / "data.py"
# A path 1-3-4 and, apart from it, the edge 2-5.
FILES = {
    "g.co.bin": np.array([[10, 20], [10, 28], [12, 20], [14, 22], [11, 21]], "<i4").tobytes(),
    "g.gr.bin": np.array([[4, 3], [1, 3], [2, 5]], "<i4").tobytes(),
    "tiny.gr": b"p tdp 2 1\n1 2\n",
}
VECTORS = {
    "first_out": np.array([0, 1, 3, 4], "<u4").tobytes(),
    "head": np.array([1, 0, 2, 1], "<u4").tobytes(),
    "latitude": np.array([0, 0, 0.25], "<f4").tobytes(),
    "longitude": np.array([0, 0.25, 0.5], "<f4").tobytes(),
}
SMALL_MANIFEST = """
[sources.raw]
repository = "a/b"
commit = "c"
files = {{ "d/g.co.bin" = "{}", "d/g.gr.bin" = "{}" }}
[sources."hard/treedepth-source"]
repository = "a/b"
commit = "c"
files = {{ "d/tiny.gr" = "{}" }}
[treedepth]
tiny = {{ place = "Łódź", nodes = 2, best_depth = 2 }}
[graphs."bench/g"]
source = "raw"
reader = "pairs"
unit = 0
sha256 = "{}"
"""


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def site(tmp_path):
    """The folder that holds the served files."""
    (folder := tmp_path / "site/a/b/raw/c/d").mkdir(parents=True)
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.fixture
def make_data(site, tmp_path, monkeypatch):
    digests = map(sha256, [*FILES.values(), b"".join(VECTORS.values())])
    (tmp_path / "small.toml").write_text(SMALL_MANIFEST.format(*digests), "utf-8")
    monkeypatch.chdir(tmp_path)
    with serving(tmp_path / "site") as host:
        monkeypatch.setattr("sys.argv", ["data", "data", "--manifest=small.toml", f"--host={host}"])
        yield runpy.run_path(SCRIPT)["main"]


def test_the_data_is_downloaded_once_and_derived(make_data, site):
    make_data()
    assert {path.name: path.read_bytes() for path in Path("data/bench/g").iterdir()} == VECTORS
    treedepth = Path("data/hard/treedepth")
    assert lzma.decompress((treedepth / "tiny.gr.xz").read_bytes()) == FILES["tiny.gr"]
    assert (treedepth / "best.tsv").read_text("utf-8").endswith("tiny.gr.xz\tŁódź\t2\t2\n")

    (site / "g.co.bin").unlink()
    Path("data/raw/g.gr.bin").write_bytes(b"damaged")
    make_data()
    assert Path("data/raw/g.gr.bin").read_bytes() == FILES["g.gr.bin"]


@pytest.mark.parametrize(("content", "message"), [(b"other", "checksum"), (None, "404")])
def test_a_changed_or_missing_source_spoils_only_itself(make_data, site, capsys, content, message):
    (site / "g.gr.bin").unlink()
    if content:
        (site / "g.gr.bin").write_bytes(content)
    with pytest.raises(SystemExit, match=r"Missing: raw\."):
        make_data()
    (error,) = (line for line in capsys.readouterr().err.splitlines() if line.startswith("Error"))
    assert message in error
    assert not Path("data/raw/g.gr.bin").exists() and not Path("data/bench").exists()
    assert Path("data/hard/treedepth/best.tsv").exists()


def test_the_manifest_describes_the_sample_networks(data):
    script = runpy.run_path(SCRIPT)
    for folder, source in MANIFEST["sources"].items():
        assert source["licence"] and source["credit"]
        for path, expected in source["files"].items() if folder.startswith("roads/") else ():
            assert script["digest"]([data / folder / Path(path).name]) == expected


@pytest.mark.parametrize("name", [name for name in MANIFEST["graphs"] if name.startswith("bench/")])
def test_the_benchmark_graphs_follow_from_the_sample_networks(data, tmp_path, name):
    runpy.run_path(SCRIPT)["derive"](MANIFEST["graphs"][name], data, tmp_path)
    for vector in VECTORS:
        assert (tmp_path / vector).read_bytes() == (data / name / vector).read_bytes()


@pytest.mark.parametrize("seed", range(20))
def test_the_scorer_agrees_with_the_whole_supergraph(seed):
    graph, order = random_case(seed)
    parent, degree = eliminate(graph, order)

    def search_space(node):
        return [] if node < 0 else [degree[node], *search_space(parent[node])]

    spaces = [search_space(node) for node in range(graph.node_count)]
    assert scorer.score(graph.node_count, *graph.edges(), order) == {
        "cch_arcs": sum(degree),
        "triangles": sum(sum(range(count)) for count in degree),
        "treewidth_bound": max(degree),
        "height": max(map(len, spaces)),
        "avg_search_nodes": round(sum(map(len, spaces)) / len(spaces), 2),
        "avg_search_arcs": round(sum(map(sum, spaces)) / len(spaces), 1),
    }


def test_the_scorer_gives_the_figures_that_inertial_flow_cutter_prints(ifc_orders):
    path = ifc_orders["dimacs9-ny"]
    figures = scorer.score(*scorer.read_edges(path.parent), np.fromfile(path, "<u4"))
    assert list(figures.values()) == [1_199_567, 6_784_181, 90, 243, 131.41, 4112.2]
