"""A study file is checked as a whole, and turned into the right tasks."""

import re

import pytest
from study_support import write_grid, write_study

from roadsep.graphdb import Database, InputError

INPUT = '[[inputs]]\ngenerate = "square"\nnodes = 100\n'
STEP = INPUT + "[[steps]]\n"
ORDER = STEP + 'run = "order"\n'
EXPORT = ORDER + "[[exports]]\n"


@pytest.fixture(scope="module")
def memory():
    with Database(":memory:") as db:
        yield db


def planned(db, folder, text, **options):
    frame = db.study(write_study(folder, text), dry_run=True, **options)
    return list(zip(frame["graph"], frame["options"], strict=True))


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", None, "has no input"),
        ("inputs = [", None, "not valid TOML"),
        ("[inputs]\npath = 'a'", None, "double brackets"),
        (INPUT + "[[step]]", 4, "no key 'step'. Did you mean 'steps'?"),
        (INPUT + "sead = 1", 4, "no key 'sead'. Did you mean 'seed'?"),
        (INPUT + "small.nodse = 9", 4, "no key 'nodse'"),
        (INPUT + "small = 3", 4, "small = false"),
        (INPUT + "seed = []", 4, "seed is an empty list"),
        (INPUT + "seed = [1, true]", 4, "seed must be a whole number, not True"),
        (INPUT + "seed = -1", 4, "seed must be a whole number from 0"),
        (INPUT + "path = 'a'", 1, "either path"),
        (INPUT + "name = '{sed}'", 4, "no field {sed}"),
        (INPUT + "name = 'x'\nseed = [1, 2]", 4, "two different graphs would be named 'x'"),
        ("[[inputs]]\ngenerate = 'sqare'\nnodes = 9", 2, "Did you mean 'square'?"),
        ("[[inputs]]\ngenerate = 'square'", 1, "needs a size"),
        ("[[inputs]]\npath = '$ROADSEP_UNSET/a'", 2, "ROADSEP_UNSET, which is not set"),
        ("[[inputs]]\npath = 'a'\nprofile = 'bus'", 3, "no profile 'bus'"),
        (STEP, 4, "'run' is missing"),
        (STEP + "run = 'oder'", 5, "Did you mean 'order'?"),
        (STEP + "run = 'cch'", 5, "cch needs an order"),
        (STEP + "run = 'extract'", 4, "Say what to extract"),
        (STEP + "run = 'extract'\npolygon = 'no.geojson'", 6, "does not exist"),
        (STEP + "run = 'separate'\nroots = 3", 6, "does not apply to flow"),
        (STEP + "run = 'separate'\nalgorithm = 'level'\nroots = 'some'", 7, "roots"),
        (STEP + "run = 'extract'\nlayer = 'a'", 6, "layer, name_column and merge_polygons go"),
        (STEP + "run = 'measure'\nsweeps = [1, 2]", 6, "one whole number"),
        (ORDER + "metod = 'flow'", 6, "in step 1, there is no key 'metod'. Did you mean 'method'?"),
        (ORDER + "method = ['flow', 'flo']", 6, "no method 'flo'"),
        (ORDER + "small = false\nmethod = 'flo'", 7, "no method 'flo'"),
        (ORDER + "small.balance = 7", 6, "balance"),
        (ORDER + "method = 'level'\npreset = 'fast'", 7, "preset does not apply to level"),
        (ORDER + "on = 'imputs'", 6, "Did you mean 'inputs'?"),
        (ORDER + "[[steps]]\nrun = 'order'", 6, "Give another id"),
        (ORDER + "[[steps]]\nrun = 'measure'\non = 'order'", 8, "'order' makes none"),
        (ORDER + "[[steps]]\nrun = 'carry'", 6, "no earlier step planarizes"),
        (ORDER + "[[steps]]\nrun = 'cch'\nqueries = 0", 8, "queries is a whole number"),
        (EXPORT + "tabel = 'graphs'", 7, "Did you mean 'table'?"),
        (EXPORT + "table = 'graphs'", 6, "file is missing"),
        (EXPORT + "table = 'grahps'\nfile = 'a.csv'", 7, "Did you mean 'graphs'?"),
        (EXPORT + "table = 'select nam from graphs'\nfile = 'a.csv'", 7, '"nam" not found'),
        (EXPORT + "table = 'drop table graphs'\nfile = 'a.csv'", 7, "only reads"),
        (EXPORT + "table = 'graphs'\nfile = 'a.csv'\ncolumns = ['nam']", 9, "mean 'name'?"),
        (EXPORT + "table = 'graphs'\nfile = 'a.xls'", 8, "names no format"),
        (EXPORT + "table = 'graphs'\nfile = '../a.csv'", 8, "within the output folder"),
        (EXPORT + "table = 'graphs'\nfile = ['a.csv', './a.csv']", 8, "two exports write a.csv"),
        (EXPORT + "plot = 'scalling'\nfile = 'a.pdf'", 7, "Did you mean 'scaling'?"),
        (EXPORT + "plot = 'scaling'\nfile = 'a.doc'", 8, "ends in .pdf"),
        (EXPORT + "plot = 'scaling'\nfile = 'a.pdf'\nwidth = 'wide'", 9, "must be a number"),
        (EXPORT + "plot = 'map'\nfile = 'a.pdf'\ngraphs = 'square'", 9, "mean 'square-100'?"),
    ],
)
@pytest.mark.parametrize("small", [False, True])
def test_a_fault_is_named_before_any_work(memory, tmp_path, text, line, message, small):
    path = write_study(tmp_path, text)
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        memory.study(path, small=small, out=tmp_path / "out")
    assert str(caught.value).startswith(f"{path}, line {line}:" if line else f"{path}:")
    assert not memory.list() and list(tmp_path.iterdir()) == [path]


def test_lists_multiply_and_options_go_to_those_that_have_them(memory, tmp_path):
    text = """
        [[inputs]]
        generate = ["del", "square"]
        nodes = 100
        degree = [3, 5.0]
        small = { nodes = 9, degree = 5 }

        [[inputs]]
        generate = "barrier-noise"
        id = "noise"
        nodes = 50
        frequencies = [[4], [4, 8]]
        small = false

        [[steps]]
        run = "order"
        on = "noise"
        method = ["flow", "level"]
        preset = ["fast", "strong"]
    """
    noise = ["barrier-noise-50-frequencies=4", "barrier-noise-50-frequencies=4,8"]
    orders = [{"method": "flow", "preset": preset} for preset in ("fast", "strong")]
    tasks = planned(memory, tmp_path, text)
    assert [graph for graph, _ in tasks[:5]] == [
        "del-100-degree=3",
        "del-100",
        "square-100",
        *noise,
    ]
    assert tasks[5:] == [(g, options) for g in noise for options in [*orders, {"method": "level"}]]
    assert [graph for graph, _ in planned(memory, tmp_path, text, small=True)] == [
        "del-9",
        "square-9",
    ]


def test_globs_variables_and_namesakes(memory, tmp_path, monkeypatch):
    for name in ("data [1]/x/roads.gr", "data [1]/y/roads.gr", "data [1]/y/z.gr"):
        (tmp_path / "data [1]").mkdir(exist_ok=True)
        write_grid(tmp_path / name, 3)
    monkeypatch.setenv("ROADS", str(tmp_path / "data [1]"))
    tasks = planned(memory, tmp_path, "[[inputs]]\npath = '${ROADS}/**/*.gr'")
    assert [graph for graph, _ in tasks] == ["x-roads", "y-roads", "z"]


def test_the_other_setting_asks_nothing_of_the_environment(memory, tmp_path):
    text = INPUT + "[[inputs]]\npath = '$ROADSEP_UNSET/*.gr'\nsmall = false"
    assert len(planned(memory, tmp_path, text, small=True)) == 1


def test_a_dry_run_lists_the_work_and_makes_no_file(cli, tmp_path):
    path = write_study(tmp_path, EXPORT + "table = 'graphs'\nfile = 'a.csv'")
    before = set(tmp_path.iterdir())
    lines = cli("study", path, "--dry-run", "--db", "new.duckdb").out.splitlines()
    assert [line.split()[1] for line in lines[2:5]] == ["generate", "order", "table"]
    assert lines[5:] == ["3 pending"] and set(tmp_path.iterdir()) == before
    cli("generate", "square", "--nodes", 100)
    assert cli("study", path, "--dry-run").out.endswith("1 reused, 2 pending\n")
    assert "no such file" in cli("study", "absent.toml", status=1).err


def test_each_algorithm_of_a_grid_gets_the_options_that_it_has(memory, tmp_path):
    text = """
        run = "separate"
        algorithm = ["flow", "level", "djidjev"]
        roots = 2
        triangulation = "bfs"
        preset = "fast"
    """
    assert [options for _, options in planned(memory, tmp_path, STEP + text)[1:]] == [
        {"algorithm": "flow", "preset": "fast"},
        {"algorithm": "level", "roots": 2},
        {"algorithm": "djidjev", "roots": 2, "triangulation": "bfs"},
    ]
