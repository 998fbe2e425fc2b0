"""The views of separations, against pandas and against known answers."""

import shutil

import numpy as np
import pytest

from roadsep.graphdb import Database
from support import grid_network, store

FIRST = {"criterion": "first", "roots": 32}


@pytest.fixture(scope="module")
def db(empty_database, tmp_path_factory):
    path = shutil.copy(empty_database, tmp_path_factory.mktemp("views") / "test.duckdb")
    with Database(path) as database:
        yield database


def row_of(db, view, graph, algorithm):
    (row,) = db.sql(
        f"from {view} where graph = ? and algorithm = ?", [graph, algorithm]
    ).itertuples()
    return row


def test_quartiles_phases_and_times_count_a_repeated_run_once(db):
    db.generate("del-max", nodes=400, name="del")
    db.separate("del", algorithm="djidjev", criterion="first", roots=25, seed=4)
    runs = db.separate("del", algorithm="djidjev", criterion="first", roots="all")
    row = row_of(db, "separation_quartiles", "del", "djidjev")
    assert (row.runs, row.variant) == (400, "plain")
    for name, values in {
        "relative_size": runs.separator_size / 20,
        "side_balance": runs.size_a / runs.size_b,
        "ratio": runs.separator_size / runs.size_a,
    }.items():
        stated = [getattr(row, f"{name}_{end}") for end in ("min", "q1", "median", "q3", "max")]
        assert stated == pytest.approx(np.percentile(values, [0, 25, 50, 75, 100]))
        assert getattr(row, f"{name}_mean") == pytest.approx(values.mean())
    row = row_of(db, "separation_phases", "del", "djidjev")
    shares = [row.phase_0, row.phase_1, row.phase_2, row.phase_3]
    assert shares == pytest.approx(np.bincount(runs.phase, minlength=4) / 400) and max(shares) < 1
    row = row_of(db, "separation_times", "del", "djidjev")
    assert (row.family, row.runs) == ("del-max", 400)
    assert row.microseconds_per_node == pytest.approx(1e6 * runs.seconds.mean() / 400)


def test_the_gain_from_post_processing(db):
    db.generate("del", nodes=400, name="gain")
    before = db.separate("gain", algorithm="lipton-tarjan", **FIRST).separator_size.mean()
    after = db.separate("gain", algorithm="lipton-tarjan", postprocess="expulsion", **FIRST)
    row = row_of(db, "postprocessing_gain", "gain", "lipton-tarjan")
    assert row.relative_size_before == pytest.approx(before / 20)
    assert row.relative_size_after == pytest.approx(after.separator_size.mean() / 20)
    assert 0.1 < row.gain == pytest.approx(1 - after.separator_size.mean() / before)


def test_level_separators_are_constant_on_cylinders_and_near_linear_on_spheres(db):
    for family in ("cylinder", "cube-sphere"):
        for nodes in (330, 3000):
            db.generate(family, nodes=nodes, name=f"{family}{nodes}")
            db.separate(f"{family}{nodes}", algorithm="level", **FIRST)
    growth = db.sql("from separation_growth").set_index("family").size_exponent
    assert abs(growth["cylinder"]) < 0.1 and growth["cube-sphere"] > 0.8
    for algorithm in ("level", "lipton-tarjan"):
        assert set(db.separate("cylinder330", algorithm=algorithm, roots=32).separator_size) == {3}


def test_classical_runs_stand_beside_flow_of_the_same_balance(db):
    store(db, grid_network(20, 10), "grid")
    db.planarize("grid")
    runs = db.separate("grid-planar", algorithm="fundamental-cycle", **FIRST)
    db.separate("grid-planar", balance=0.95)
    assert db.sql("from classical_beside_flow").empty
    db.separate("grid")
    row = row_of(db, "classical_beside_flow", "grid-planar", "fundamental-cycle")
    assert (row.original_graph, row.original_flow_size) == ("grid", 10)
    db.separate("grid-planar")
    row = row_of(db, "classical_beside_flow", "grid-planar", "fundamental-cycle")
    assert (row.flow_size, row.best_size) == (10, runs.separator_size.min())
    assert row.median_to_flow == pytest.approx(runs.separator_size.median() / 10)
