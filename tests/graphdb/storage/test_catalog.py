import csv
import io
import json
import sys

import pytest
import typer

from roadsep.cli import terminal
from roadsep.graphdb import Database, DatabaseError, Network
from support import grid_network, random_network, store

ODD_NAMES = ['it\'s "x"; drop table nodes; --', "[bold]a[/b] :smile: {0} %s $x ?", "../東京/ü\\"]


@pytest.fixture
def family(db_path):
    """A graph with two orders, and a derived graph with one."""
    with Database(db_path) as db:
        store(db, grid_network(2), "child", parent=store(db, grid_network(3), "g", country="LU"))
        for graph, name, size in [("g", "a", 9), ("g", "b", 9), ("child", "c", 4)]:
            db.order(graph, name=name, from_array=range(size))


def order_names(cli):
    return cli("sql", "select name from orders order by 1", "--format", "csv").out.split()[1:]


def test_csv_and_json_hold_every_row_and_digit(cli):
    query = "select i, i / 7 as x, 10::hugeint ** 0 as one, null as n from range(20000) t(i)"
    objects = json.loads(cli("sql", query, "--format", "json").out)
    assert objects == [{"i": i, "x": i / 7, "one": 1, "n": None} for i in range(20000)]
    table = list(csv.DictReader(io.StringIO(cli("sql", query, "--format", "csv").out)))
    assert [float(row["x"]) for row in table] == [i / 7 for i in range(20000)]
    assert json.loads(cli("sql", "from graphs", "--format", "json").out) == []


def test_a_table_is_aligned_and_says_when_it_is_cut(cli):
    query = "from (values ('東京', 131.41), ('a\nb', 1 / 3), (null, 12345678.9)) t(name, x)"
    assert cli("sql", query).out.splitlines()[2:] == [
        "東京      131.41",
        "a         0.3333",
        "b",
        "NULL  12345678.9",
    ]
    long = cli("sql", "from range(1001)")
    assert len(long.out.splitlines()) == 1002 and "first 1,000 rows" in long.err


def test_sql_writes_only_when_told_and_then_all_or_nothing(cli, family, monkeypatch):
    assert "--write" in cli("sql", "delete from orders", status=1).err
    assert "nonsense" in cli("sql", "--write", "delete from orders; from nonsense", status=1).err
    assert "syntax" in cli("sql", "selec 1", status=1).err
    assert "empty" in cli("sql", " -- nothing", status=1).err
    assert order_names(cli) == ["a", "b", "c"]
    monkeypatch.setattr(sys, "stdin", io.StringIO("create table t as select 7; from t"))
    assert "7" in cli("sql", "--write", "-").out
    assert "7" in cli("sql", "from t").out


def test_a_transaction_that_is_left_open_is_reported(cli, family):
    assert "never committed" in cli("sql", "--write", "begin; delete from orders").err
    assert cli("sql", "--write", "begin; delete from orders where name = 'a'; commit").err == ""
    assert order_names(cli) == ["b", "c"]


def test_an_export_never_lands_on_the_database(cli, family, db_path):
    for out, cause in (db_path, "database"), (f"{db_path}.wal", "log"), ("-", "stdout"):
        assert cause in cli("export", "order", "g", out, "--replace", status=1).err
    assert list(db_path.parent.iterdir()) == [db_path]
    assert "not a file" in cli("list", "--db", ".", status=1).err


def test_frames_take_parameters_and_keep_large_integers_exact(db):
    assert db.sql("select $a + $b as c", {"a": 1, "b": 2}).c.tolist() == [3]
    frame = db.sql('select ?::hugeint "a""", sum(2 ** 0)::hugeint b, null::hugeint c', [2**70 + 1])
    assert frame['a"'][0] == 2**70 + 1 and frame.b.dtype == "int64" and frame.c.isna().all()
    assert db.sql("create table t (a int); insert into t values (?); ", [4]) is not None
    assert db.sql("select sum(a) as s from t").s.tolist() == [4]


def test_a_new_file_that_the_user_wrote_to_outlives_an_exception(tmp_path):
    with pytest.raises(ZeroDivisionError), Database(tmp_path / "new.duckdb") as db:
        db.sql("create table mine as select 1")
        raise ZeroDivisionError
    assert (tmp_path / "new.duckdb").exists()


def test_list_and_show(cli, family):
    assert cli("list", "--format", "csv").out.split()[1:] == [
        "g,LU,9,12,ingest,2",
        "child,,4,4,ingest,1",
    ]
    lines = [line.split() for line in cli("show", "g").out.splitlines()]
    assert ["derived", "graphs", "child"] in lines and ["metrics", "length"] in lines
    assert [line[:2] for line in lines[-2:]] == [["g", "a"], ["g", "b"]]
    assert "Did you mean 'child'?" in cli("show", "chlid", status=1).err


@pytest.mark.parametrize(
    "command", ["list", "sql --write 1", "show g", "verify", "drop g", "compact", "order g"]
)
def test_a_mistyped_path_starts_no_database(cli, tmp_path, command):
    assert "no database" in cli(*command.split(), "--db", "typo.duckdb", status=1).err
    assert not (tmp_path / "typo.duckdb").exists()


def test_drop_names_dependents_and_spares_derived_graphs(cli, family):
    refusal = cli("drop", "g", status=1).err
    assert all(text in refusal for text in ("graph 'child'", "order 'c' of 'child'", "--cascade"))
    cli("drop", "g", "--order", "a")
    assert order_names(cli) == ["b", "c"]
    cli("verify")
    assert "order 'b' of 'g'" in cli("drop", "g", "--cascade").err
    tables = (
        "select table_name from duckdb_tables() where table_name not in ('meta', 'country_codes')"
    )
    names = cli("sql", tables, "--format", "csv").out.split()[1:]
    left = " union all ".join(f"(select '{name}' from {name})" for name in names)
    assert json.loads(cli("sql", left, "--format", "json").out) == []


def test_the_api_spares_derived_graphs_too(family, db):
    with pytest.raises(DatabaseError, match="cascade=True"):
        db.drop("g")
    db.drop("child")
    assert [graph.name for graph in db.list()] == ["g"] and db.verify() == []


def test_drop_asks_on_a_terminal(cli, family, monkeypatch):
    def decline(question, **options):
        raise typer.Abort

    monkeypatch.setattr(sys.stdin, "isatty", lambda: True, raising=False)
    monkeypatch.setattr(terminal.err, "_force_terminal", True)
    monkeypatch.setattr(typer, "confirm", decline)
    cli("drop", "child", status=1)
    assert order_names(cli) == ["a", "b", "c"]
    cli("drop", "child", "--yes")
    assert order_names(cli) == ["a", "b"]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_names_stay_text(cli, db_path, name):
    network = Network.from_edges(2, [0], [1], weights={name: [1], "plain": [2]})
    with Database(db_path) as db:
        store(db, network, name, country=name)
        db.order(name, name=name, method=name, from_array=[0, 1])
    assert cli("list").out.count(name) == 2 and cli("show", name).out.count(name) == 5
    cli("export", "order", name, "out", "--order", name)
    assert name in cli("verify", name).err and name in cli("drop", name).err
    assert "no graphs" in cli("list").err


def test_compact_gives_space_back_and_keeps_everything(empty_database, tmp_path):
    path = tmp_path / 'it\'s "my" [data].duckdb'
    path.write_bytes(empty_database.read_bytes())
    path.chmod(0o640)
    (link := tmp_path / "link.duckdb").symlink_to(path)
    catalog = """
        select 'column', table_name || column_name, comment from duckdb_columns() where not internal
        union all select 'macro', function_name, comment from duckdb_functions() where not internal
        order by all"""
    with Database(link) as db:
        store(db, random_network(1, 50_000, 150_000), "large")
        store(db, grid_network(3))
        db.order("g", from_array=range(9))
        db.sql("""create schema mine; create table mine.notes as select 'kept' as note;
            comment on column mine.notes.note is 'mine'; create macro twice(x) as 2 * x""")
        db.sql("checkpoint")
        db.drop("large")
        schema, quality = db.sql(catalog), db.sql("from order_quality")
        before, after = db.compact()
        assert after == path.stat().st_size < before - 1_000_000
        assert db.sql(catalog).equals(schema) and db.sql("from order_quality").equals(quality)
        store(db, grid_network(2), "later")
    with Database(path, read_only=True) as db:
        assert db.sql("select note, twice(2) from mine.notes").values.tolist() == [["kept", 4]]
        assert [graph.name for graph in db.list()] == ["g", "later"] and db.verify() == []
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640
    assert sorted(tmp_path.iterdir()) == [path, link]


def test_compact_refuses_while_another_connection_could_write_to_the_old_file(db, db_path):
    with Database(db_path), pytest.raises(DatabaseError, match="open twice"):
        db.compact()


def test_relabel_corrects_labels_and_keeps_all_that_was_computed(cli, family, db_path):
    orders = cli("sql", "from orders").out
    printed = cli("relabel", "g", "--name", "malta", "--country", "mlt", "--label", "Malta, 2024")
    assert "mlt (MT)" in printed.out
    assert cli("sql", "from orders").out == orders
    with Database(db_path) as db:
        labels = [(graph.name, graph.country, graph.label) for graph in db.list()]
        assert labels == [("malta", "mlt", "Malta, 2024"), ("child", None, "child")]
        assert db.sql("from fit_scaling('graph')").label.tolist() == ["Malta, 2024", "child"]
        assert db.verify() == []
        cleared = db.relabel("malta", country="", label="")
        assert (cleared.country, cleared.label) == (None, "malta")


def test_a_new_country_passes_to_the_derived_graphs_that_had_the_old_one(db):
    parent = store(db, grid_network(3), "g", country="LU")
    store(db, grid_network(2), "same", parent=parent, country="Luxembourg")
    store(db, grid_network(2), "own", parent=parent, country="BE")
    db.relabel("g", country="MT")
    assert [graph.country for graph in db.list()] == ["MT", "MT", "BE"]


def test_a_renamed_graph_stays_the_result_of_its_study(db, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('[[inputs]]\ngenerate = "grid"\nnodes = 9\nname = "g"\n')
    db.study(study, out=tmp_path)
    db.relabel("g", name="h")
    assert db.verify() == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "Say what to change"),
        (("--name", "child"), "exists already"),
        (("--name", " "), "printable"),
        (("--name", "new", "--label", "a\nb"), "printable"),
    ],
)
def test_a_refused_relabel_changes_nothing(cli, family, flags, message):
    before = cli("sql", "from graphs").out
    assert message in cli("relabel", "g", *flags, status=1).err
    assert cli("sql", "from graphs").out == before
