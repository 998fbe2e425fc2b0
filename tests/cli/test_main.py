"""What all commands share: the encoding of their streams, and options that are given twice."""

import json

import pytest

from roadsep.graphdb import Database
from support import grid_network, run_process, store


@pytest.fixture
def lodz(db_path):
    with Database(db_path) as db:
        store(db, grid_network(3), "Łódź")
        for name in "ab":
            db.order("Łódź", from_array=range(9), name=name)
    return db_path


def test_redirected_streams_are_utf8_under_any_code_page(lodz):
    def run(*arguments, **options):
        environment = {"PYTHONIOENCODING": "cp1252", "ROADSEP_DB": str(lodz)}
        return run_process(*arguments, env=environment, encoding="utf-8", **options)

    assert "Łódź" in run("list").stdout and "Łódź" in run("show", "Łódź").stdout
    query = "\ufeffselect name from graphs where name = 'Łódź'"
    assert json.loads(run("sql", "-", "--format", "json", input=query).stdout) == [{"name": "Łódź"}]
    refused = run("sql", "-", input="select '\udcff'", errors="surrogateescape")
    assert refused.returncode == 1 and refused.stderr.startswith("Error: An argument or the")


def test_an_option_given_twice_with_different_values_gets_a_warning(cli, lodz):
    export = ("export", "order", "Łódź", "out", "--replace", "--replace")
    warning = "Warning: Only one value counts: using --order b, and not --order a."
    assert warning in cli(*export, "--order", "a", "--order=b").err
    assert "Warning" not in cli(*export, "--order", "a", "--order", "a").err
    flags = ("--directed", "--undirected", "--weight-column", "x", "--weight-column", "y")
    told = cli("ingest", "absent.csv", *flags, status=1).err
    assert told.count("Warning") == 1 and "using --undirected, and not --directed" in told
    boxes = ("--bbox", 0, 0, 1, 1, "--name", "x", "--name", "y")
    assert "using --name y" in cli("extract", "Łódź", *boxes).err
