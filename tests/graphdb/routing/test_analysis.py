"""Samples, the views on them, and their checks."""

import shutil

import numpy as np
import pytest

from roadsep.graphdb import Database, DatabaseError, InputError
from support import grid_network, random_network, store


def grid_order(nodes):
    """Nested dissection by the middle row or column."""
    if nodes.size <= 1:
        return nodes.ravel().tolist()
    nodes = nodes if len(nodes) >= nodes.shape[1] else nodes.T
    middle = len(nodes) // 2
    return [*grid_order(nodes[:middle]), *grid_order(nodes[middle + 1 :]), *nodes[middle]]


@pytest.fixture(scope="module")
def grid():
    with Database(":memory:") as db:
        store(db, grid_network(63))
        db.order("g", name="rows", from_array=np.arange(63**2))
        db.order("g", name="dissection", from_array=grid_order(np.arange(63**2).reshape(63, 63)))
        db.sample_routes("g", queries=200, dijkstra_queries=5)
        yield db


def test_the_bound_takes_its_constants_from_the_orders_separators(grid):
    rows, row = (row for _, row in grid.sql("from search_space_bound").iterrows())
    pieces = grid.sql("from separators where order_id = 2 and subgraph_size >= 128 and not is_leaf")
    beta, log_c = np.polyfit(
        np.log(pieces["subgraph_size"]), np.log(pieces["separator_size"].astype(float)), 1
    )
    alpha = np.exp(np.log(pieces["balance"]).mean())
    assert [row.coefficient, row.exponent, row.balance] == pytest.approx(
        [np.exp(log_c), beta, alpha]
    )
    assert row.bound == pytest.approx(np.exp(log_c) * 3969**beta / (1 - alpha**beta))
    assert row.sampled_nodes == pytest.approx(row.avg_search_nodes, rel=0.02)
    assert row.sampled_max_nodes <= row.height <= row.strict_bound
    assert row.height / 2 < row.bound < row.height * 2
    assert np.isnan(rows.bound)
    assert "too few pieces" in rows.reason


def test_the_comparison_has_every_order(grid):
    rows, row = (row for _, row in grid.sql("from routing_comparison").iterrows())
    queries = grid.sql("from route_queries")
    assert rows.shortcuts == grid.precompute("g", order="rows").shortcut_count > row.shortcuts
    assert rows.triangles > row.triangles
    assert np.isnan(rows.query_microseconds)
    assert row.query_nodes == pytest.approx((queries.forward_nodes + queries.backward_nodes).mean())
    assert row.query_microseconds == pytest.approx(queries.seconds.mean() * 1e6)
    assert row.speedup == pytest.approx(queries.dijkstra_seconds.sum() / queries.seconds[:5].sum())
    (y, x), (other_y, other_x) = divmod(queries.source, 63), divmod(queries.target, 63)
    assert queries.distance.tolist() == (abs(x - other_x) + abs(y - other_y)).tolist()


@pytest.fixture(scope="module")
def sampled(empty_database, tmp_path_factory):
    path = shutil.copy(empty_database, tmp_path_factory.mktemp("routing") / "sampled.duckdb")
    with Database(path) as db:
        store(db, random_network(0, 30, 60))
        db.order("g", from_array=np.arange(30))
        db.sample_routes("g", queries=40)
        assert db.verify() == []
    return path


@pytest.fixture
def copy(sampled, tmp_path):
    with Database(shutil.copy(sampled, tmp_path)) as db:
        yield db


def test_samples_share_pairs_and_are_replaced_or_dropped(copy):
    first = copy.sample_routes("g", queries=40)
    assert first.route_sample_id == 1
    assert copy.sample_routes("g", queries=40, replace=True).route_sample_id == 2
    copy.order("g", name="reversed", from_array=np.arange(30)[::-1])
    copy.sample_routes("g", queries=40, perfect=True)
    twice = "select count(*) as n from route_queries group by query, source, target, distance"
    assert copy.sql(twice)["n"].tolist() == [2] * 40
    copy.add_metric("g", np.ones(60), name="length", replace=True)
    assert (len(copy.sql("from route_queries")), len(copy.sql("from supergraphs"))) == (0, 2)
    with pytest.raises(InputError, match="`queries` is a whole number from 1"):
        copy.sample_routes("g", queries=0)


_SHORTCUT = "rowid = (select min(rowid) from supergraph_arcs where is_shortcut)"
_WITH_A_GAP = """
    update supergraph_arcs set head = gap from (
        select arc.rowid as place, other.range as gap
        from supergraph_arcs as arc, range(30) as other
        where is_shortcut and gap > head
            and (tail, gap) not in (select (tail, head) from supergraph_arcs)
        order by all limit 1
    ) where rowid = place"""


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (f"delete from supergraph_arcs where {_SHORTCUT}", "other than up_degree"),
        (f"insert into supergraph_arcs from supergraph_arcs where {_SHORTCUT}", "up_degree"),
        (f"update supergraph_arcs set is_shortcut = false where {_SHORTCUT}", "marked as edges"),
        (f"update supergraph_arcs set head = 99 where {_SHORTCUT}", "do not lead upward"),
        (_WITH_A_GAP, "lack the shortcut"),
        ("update supergraphs set shortcut_count = 0", "miscount"),
        ("delete from supergraphs", "0 rows of supergraphs"),
        ("delete from route_queries where query = 3", "one row for each query"),
        ("update route_queries set seconds = 1 where query = 3", "checksum"),
        ("update route_samples set customization_seconds = 1", "checksum"),
        ("update route_queries set forward_arcs = forward_arcs + 1", "40 forward search spaces"),
        ("update route_queries set backward_nodes = 99", "40 backward search spaces"),
        ("update route_queries set distance = 0.5 where query = 39", "not Dijkstra's"),
    ],
)
def test_verify_finds_tampering(copy, damage, finding):
    copy.sql(damage)
    assert finding in " ".join(copy.verify("g"))


def test_a_damaged_supergraph_gives_no_routes(copy):
    copy.sql(f"delete from supergraph_arcs where {_SHORTCUT}")
    with pytest.raises(DatabaseError, match=r"supergraph of .* is damaged"):
        copy.router("g")


def test_records_stand_for_names_and_results_print_briefly(db):
    graph = store(db, grid_network(3))
    order = db.order(graph, from_array=np.arange(9))
    router = db.router(graph, order=order, metric="hops")
    results = [
        db.supergraph(graph, order=order),
        router,
        router.route(0, 8),
        db.route(graph, 0, targets=[1, 2], order=order, weights=np.ones(graph.arc_count)),
        db.sample_routes(graph, order=order, metric="hops", queries=5),
    ]
    assert list(map(repr, results)) == [
        "<SupergraphRecord of order_id 1: 20 arcs, 8 shortcuts>",
        "<Router on 'g': 9 nodes>",
        "<Route from 0 to 8: distance 4, 5 nodes>",
        "<Routes on 'g': 2 pairs by new weights>",
        "<RouteSampleRecord 1 of order_id 1: 5 queries by 'hops'>",
    ]
