import json

import pytest

from roadsep.graphdb import Database
from support import grid_network, store


def write_grid(path, width):
    network = grid_network(width)
    arcs = [f"a {u + 1} {v + 1} 1" for u, v in zip(network.tail, network.head, strict=True)]
    path.write_text("\n".join([f"p sp {network.node_count} {len(arcs)}", *arcs]))
    return path


def rows(cli, query):
    return [tuple(row.values()) for row in json.loads(cli("sql", query, "--format", "json").out)]


def stored(cli):
    query = """select g.name, node_count, o.name, o.created_at
        from graphs g left join orders o using (graph_id) order by all"""
    return rows(cli, query)


def test_analyze_prints_quality_levels_and_exponent(cli, tmp_path):
    files = write_grid(tmp_path / "large.gr", 70), write_grid(tmp_path / "small.gr", 4)
    out = cli("analyze", *files, files[0], "--country", "XY").out
    [(arcs, exponent)] = rows(
        cli,
        "select cch_arcs, exponent from order_quality join scaling_fit using (graph) "
        "where graph = 'large'",
    )
    assert 0.35 < exponent < 0.65
    assert f" {arcs} " in out and f"large: exponent {exponent:.3f}" in out
    assert "Separators of large by level" in out and "small: no exponent" in out
    assert rows(cli, "select country from graphs") == [("XY",)] * 2


def test_a_pattern_may_match_companion_files_too(cli, tmp_path):
    for kind in "dt":
        write_grid(tmp_path / f"USA-road-{kind}.XX.gr", 2)
    positions = "".join(f"v {node + 1} {node % 2} {node // 2}\n" for node in range(4))
    (tmp_path / "USA-road-d.XX.co").write_text(f"p aux sp co 4\n{positions}")
    cli("analyze", *sorted(tmp_path.glob("USA-*")), "--name", "xx")
    query = "select name, coordinates is not null, count(*) from graphs, metrics group by all"
    assert rows(cli, query) == [("xx", True, 2)]


def test_reuse_goes_by_content_and_options(cli, tmp_path):
    path = write_grid(tmp_path / "a.gr", 5)
    first = cli("analyze", path).out
    before = stored(cli)
    write_grid(path, 5)
    assert cli("analyze", path, "--threads", 1).out == first and stored(cli) == before
    cli("analyze", path, "--threshold", 0.1)
    assert [row[2] for row in stored(cli)] == ["flow", "flow-threshold0.1"]
    assert "--replace" in cli("analyze", path, "--no-coordinates", status=1).err
    write_grid(path, 6)
    assert "--replace" in cli("analyze", path, status=1).err
    cli("analyze", path, "--replace")
    assert [row[:3] for row in stored(cli)] == [("a", 36, "flow")]


def test_another_order_under_the_default_name_is_neither_reused_nor_lost(db, tmp_path):
    path = write_grid(tmp_path / "a.gr", 3)
    db.ingest(path)
    db.order("a", from_array=range(9), name="flow")
    [order] = db.analyze(path)
    assert (order.name, order.method, len(db.orders("a"))) == ("flow-2", "flow", 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["new.gr", "absent.gr"], "absent.gr"),
        (["new.gr", "cut.gr"], "cut.gr"),
        (["a.gr", "cut.gr", "--replace"], "cut.gr"),
        (["new.gr", "--threshold", "5"], "threshold"),
        (["new.gr", "a.gr", "--name", "x"], "--name"),
        (["a.gr", "sub/a.gr", "--replace"], "both be named 'a'"),
    ],
)
def test_a_failure_leaves_the_database_as_it_was(cli, tmp_path, arguments, message):
    cli("analyze", write_grid(tmp_path / "a.gr", 3))
    before = stored(cli)
    (tmp_path / "sub").mkdir()
    write_grid(tmp_path / "sub" / "a.gr", 4)
    (tmp_path / "cut.gr").write_text(write_grid(tmp_path / "new.gr", 4).read_text()[:99])
    assert message in cli("analyze", *arguments, status=1).err
    assert stored(cli) == before


def test_an_interrupted_replacement_keeps_the_old_graph_and_its_order(db, tmp_path):
    def interrupted(piece):
        raise KeyboardInterrupt

    orders = db.analyze(write_grid(tmp_path / "a.gr", 3))
    with pytest.raises(KeyboardInterrupt):
        db.analyze(write_grid(tmp_path / "a.gr", 6), method=interrupted, replace=True)
    assert db.orders("a") == orders and db.list()[0].node_count == 9


def test_options_of_ingest_are_passed_on(cli, tmp_path):
    (tmp_path / "t.csv").write_text("von,nach,km\n1,2,5\n2,3,6\n")
    columns = "--source-column von --target-column nach --weight-column km --undirected"
    cli("analyze", "t.csv", *columns.split())
    assert rows(cli, "select arc_count, metric from graphs, metrics") == [(4, "km")]


def test_the_demo_says_that_it_is_synthetic_and_can_be_repeated(cli, tmp_path):
    first = cli("demo", "--nodes", 600)
    before = stored(cli)
    assert "synthetic" in first.out and "synthetic" in first.err
    assert "<html" in (tmp_path / "demo-report.html").read_text()
    (tmp_path / "demo-report.html").write_text("mine")
    assert cli("demo", "--nodes", 600).out == first.out and stored(cli) == before
    assert (tmp_path / "demo-report.html").read_text() == "mine"
    assert "--replace" in cli("demo", "--nodes", 700, status=1).err
    cli("demo", "--nodes", 700, "--replace", "--no-report")
    assert stored(cli)[0][1] == 700


def test_the_demo_leaves_a_graph_of_its_name_alone(cli, db_path):
    with Database(db_path) as db:
        store(db, grid_network(3), "demo")
    assert "--replace" in cli("demo", status=1).err


def test_six_countries_in_one_database_each_get_a_row(db, data):
    files = {
        "AD": "osm-andorra/andorra-latest.osm.pbf",
        "LI": "osm-liechtenstein/liechtenstein-latest.osm.pbf",
        "LU": "routingkit-luxembourg",
        "MC": "osm-monaco/monaco.osm.pbf",
        "MT": "osm-malta/malta-latest.osm.pbf",
        "US": "dimacs9-ny/USA-road-d.NY.gr.gz",
    }
    for country, file in files.items():
        db.analyze(data / "roads" / file, country=country, preset="fast")
    fits = db.sql("from scaling_by_country order by country").set_index("country")
    assert list(fits.index) == list(files) and fits.nodes["US"] == 264_346
    assert fits.exponent[["LU", "MT", "US"]].between(0.25, 0.5).all()
    unfitted = fits[fits.exponent.isna()]
    assert "MC" in unfitted.index and unfitted.reason.str.contains("pieces").all()
