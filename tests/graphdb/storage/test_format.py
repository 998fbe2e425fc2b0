import duckdb
import pytest
from released import pinned_schema

from roadsep import sql
from roadsep.graphdb import Database, DatabaseError
from support import grid_network, store


def raw(path, query):
    with duckdb.connect(path) as connection:
        return connection.execute(query).fetchall()


def version(path):
    return int(raw(path, "select value from meta where key = 'format_version'")[0][0])


@pytest.fixture
def next_release(db_path, monkeypatch):
    """The scripts of two later formats, after a graph was stored in the present one."""
    with Database(db_path) as db:
        store(db, grid_network(2))
    now = sql.FORMAT_VERSION
    scripts = {now + 1: "create table more (a int)", now + 2: "insert into more values (5)"}
    monkeypatch.setattr(sql, "FORMAT_VERSION", now + 2)
    monkeypatch.setattr(sql, "migration_script", lambda target: scripts[target])
    return scripts


@pytest.mark.parametrize("read_only", [True, False])
def test_a_newer_format_is_refused_by_name(db_path, read_only):
    raw(db_path, "update meta set value = '99' where key = 'format_version'")
    with pytest.raises(DatabaseError, match=r"format version 99.*Upgrade"):
        Database(db_path, read_only=read_only)
    assert version(db_path) == 99


@pytest.mark.parametrize("read_only", [True, False])
def test_an_older_format_is_migrated_step_by_step(db_path, next_release, read_only):
    with Database(db_path, read_only=read_only) as db:
        assert db.sql("from more").a.tolist() == [5] and db.verify() == []
    assert version(db_path) == max(next_release)


def test_a_failed_migration_changes_nothing(db_path, next_release):
    next_release[max(next_release)] = "from nonsense"
    with pytest.raises(DatabaseError):
        Database(db_path)
    assert version(db_path) == min(next_release) - 1
    assert raw(db_path, "from duckdb_tables() where table_name = 'more'") == []


def test_every_format_after_the_first_has_a_migration():
    scripts = sorted(int(path.stem) for path in (sql._FOLDER / "migrations").glob("*.sql"))
    assert scripts == list(range(2, sql.FORMAT_VERSION + 1))


def test_stale_views_are_shadowed_for_a_reader_and_renewed_by_a_writer(db_path):
    raw(db_path, "create or replace view order_quality as select 1 as stale")
    raw(db_path, "update meta set value = 'old' where key = 'views_digest'")
    before = db_path.read_bytes()
    with Database(db_path, read_only=True) as first, Database(db_path, read_only=True) as second:
        assert "cch_arcs" in first.sql("from order_quality")
        assert second.sql("from scaling_fit").empty and second.verify() == []
    assert db_path.read_bytes() == before
    Database(db_path).close()
    assert raw(db_path, "select cch_arcs from order_quality") == []


def test_other_files_are_refused_and_left_alone(cli, tmp_path):
    (tmp_path / "table.csv").write_text("a,b\n1,2\n")
    raw(tmp_path / "other.duckdb", "create table t (a int)")
    for name, message in ("table.csv", "not a DuckDB"), ("other.duckdb", "not a roadsep"):
        before = (tmp_path / name).read_bytes()
        assert message in cli("sql", "--write", "select 1", "--db", name, status=1).err
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize("released", range(1, sql.FORMAT_VERSION + 1))
def test_a_file_of_each_released_format_ends_up_with_the_present_tables(db, tmp_path, released):
    path = tmp_path / "old.duckdb"
    raw(path, (pinned_schema.FOLDER / f"{released}.sql").read_text())
    raw(path, f"insert into meta values ('format_version', '{released}')")
    remedy = "sql/tables changed without a migration; see sql/migrations/README.md"
    try:
        old = Database(path)
    except DatabaseError as error:
        pytest.fail(f"{remedy}: {error}")
    with old:
        assert pinned_schema.tables_of(old) == pinned_schema.tables_of(db), remedy
        assert old.verify() == []
