"""The hop diameters of an order's pieces, against networkx."""

import networkx as nx
import numpy as np
import pytest

from roadsep.graphdb import InputError, Network
from support import grid_network, random_network, store


def pieces_of(db):
    """Each piece's row, and its subgraph."""
    graph = nx.Graph(db.sql("select u, v from edges").to_numpy().tolist())
    rows = db.sql("from separators join piece_diameters using (order_id, separator_id)")
    members = {piece: [] for piece in rows["separator_id"]}
    for piece, node in db.sql("select separator_id, node from separator_nodes").to_numpy().tolist():
        graph.add_node(node)
        members[piece].append(node)
    for row in rows.sort_values("level", ascending=False).itertuples():
        if row.level:
            members[row.parent_id] += members[row.separator_id]
        yield row, graph.subgraph(members[row.separator_id]).copy()


@pytest.mark.parametrize("seed", range(4))
def test_every_piece_has_its_exact_diameter(db, seed):
    store(db, random_network(seed, 260, 220 + 60 * seed))
    db.order("g", **({"from_array": np.arange(260)} if seed % 2 else {"preset": "fast"}))
    db.measure("g", pieces=True, sweeps=1)
    found = list(pieces_of(db))
    assert len(found) == len(db.sql("from separators"))
    for row, piece in found:
        assert row.hop_diameter == row.hop_diameter_at_most == nx.diameter(piece)
        assert nx.eccentricity(piece, row.diameter_start) == row.hop_diameter
    assert db.verify() == []


def test_bounds_say_so_and_more_sweeps_close_them(db):
    ring = np.arange(1100)
    store(db, Network.from_edges(1100, ring, np.roll(ring, 1)))
    db.order("g", preset="fast")
    top = "select hop_diameter, hop_diameter_at_most from piece_diameters where separator_id = 0"
    rough = db.measure(pieces=True, sweeps=3).iloc[0]
    lower, upper = db.sql(top).iloc[0]
    assert lower == 550 < upper and db.verify() == []
    assert rough.share_exact == pytest.approx(1 - 1 / rough.pieces)
    assert rough.widest_gap == pytest.approx(upper / 550 - 1)
    assert db.measure(pieces=True, sweeps=1100).iloc[0].share_exact == 1
    db.measure(pieces=True, sweeps=2000)
    assert db.sql("select parameters from piece_measurements")["parameters"].tolist() == [
        '{"sweeps": 1100}'
    ]
    assert len(db.sql(top)) == 1
    db.drop("g")
    assert db.sql("from piece_diameters").empty


@pytest.mark.parametrize(("family", "exponent"), [("square", 0.5), ("random-tree", 0.55)])
def test_the_fit_is_least_squares_and_finds_known_exponents(db, family, exponent):
    db.generate(family, nodes=20_000, name="g")
    db.order("g", preset="fast")
    fit = db.measure(pieces=True).iloc[0]
    points = db.sql(
        "select subgraph_size, hop_diameter from separators join piece_diameters "
        "using (order_id, separator_id) where subgraph_size >= 128 and not is_leaf"
    )
    slope, intercept = np.polyfit(*np.log(points.to_numpy(float)).T, 1)
    assert (fit.exponent, fit.coefficient) == pytest.approx((slope, np.exp(intercept)))
    assert fit.exponent_low < fit.exponent < fit.exponent_high
    # On a small grid, inner pieces are diamonds, and only the largest have far corners.
    assert fit.exponent == pytest.approx(exponent, abs=0.09)
    assert fit.separator_exponent == db.sql("from scaling_fit")["exponent"][0]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("update piece_diameters set hop_diameter = hop_diameter + 1", "hop_diameter does"),
        ("update piece_diameters set diameter_start = 999", "hop_diameter does"),
        ("update piece_diameters set diameter_start = -1", "hop_diameter does"),
        ("update piece_diameters set hop_diameter_at_most = hop_diameter - 1", "at_most does"),
        ("update piece_diameters set separator_id = 0", "one row"),
        ("delete from piece_diameters", "one row"),
    ],
)
def test_verify_notices_tampering(db, change, named):
    store(db, grid_network(9))
    db.order("g", preset="fast")
    db.measure(pieces=True)
    db.sql(f"{change} where separator_id = 1")
    assert [named in problem for problem in db.verify()] == [True]


def test_verify_refutes_a_lower_bound_that_is_passed_off_as_exact(db):
    store(db, grid_network(9))
    db.order("g", preset="fast")
    db.measure(pieces=True)
    centre = "diameter_start = 40, hop_diameter = 8, hop_diameter_at_most = {}"
    for at_most, faults in ((16, 0), (15, 1), (8, 1)):
        db.sql(f"update piece_diameters set {centre.format(at_most)} where separator_id = 0")
        assert len(db.verify()) == faults


def test_graphs_without_edges(db):
    for side in (0, 1):
        store(db, grid_network(side), str(side))
        db.order(str(side))
    assert db.measure(pieces=True)["exponent"].isna().tolist() == [True, True]
    assert db.verify() == []


def test_the_order_can_be_chosen(db):
    store(db, grid_network(5))
    db.order("g", name="old")
    db.order("g", name="new", seed=1)
    assert db.measure("g", pieces=True, order="old")["order_name"].tolist() == ["old"]
    assert db.measure("g", pieces=True)["order_name"].tolist() == ["new"]
    with pytest.raises(InputError, match="Add `pieces=True`"):
        db.measure("g", order="old")
