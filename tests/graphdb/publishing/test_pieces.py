"""Pieces as networks and as polygons, against a recursion in SQL."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from roadsep.graphdb import RoadsepError
from support import grid_network, random_network, store

MEMBERS = """
with recursive inside(separator_id) as (
    select {piece}
    union all
    select child.separator_id
    from inside join separators as child on child.parent_id = inside.separator_id
    where order_id = {order}
)
select node from separator_nodes semi join inside using (separator_id)
where order_id = {order} order by node
"""


def members(db, order, piece):
    return db.sql(MEMBERS.format(order=order, piece=piece))["node"].to_numpy()


def features(db, graph, path, **options):
    count = db.export_pieces(graph, path, replace=True, **options)
    found = json.loads(path.read_bytes())["features"]
    assert count == len(found)
    return [(shapely.geometry.shape(one["geometry"]), one["properties"]) for one in found]


def test_a_piece_holds_its_nodes_and_the_arcs_between_them(db):
    whole = replace(random_network(3, 60, 75), source_id=[f"n{node}" for node in range(60)])
    store(db, whole)
    db.order("g", preset="fast")

    def arcs(network):
        ends = network.ids()[network.tail], network.ids()[network.head]
        return list(zip(*ends, network.weights["length"], strict=True))

    # A row of a DataFrame of numbers gives its id as a float.
    for _, row in db.sql("select separator_id, balance from separators").iterrows():
        piece, nodes = db.piece("g", row["separator_id"]), members(db, 1, int(row["separator_id"]))
        ids = list(whole.ids()[nodes])
        assert (list(piece.ids()), list(piece.x)) == (ids, list(whole.x[nodes]))
        assert arcs(piece) == [arc for arc in arcs(whole) if arc[0] in ids and arc[1] in ids]
    for wanted, message in [
        (-1, "runs from 0"),
        (10**30, "no piece"),
        (0.5, "whole"),
        ("1", "whole"),
    ]:
        with pytest.raises(RoadsepError, match=message):
            db.piece("g", wanted)


def test_polygons_hold_their_nodes_and_carry_the_bounds(region, tmp_path):
    found = features(region, "south-junctions", tmp_path / "pieces.geojson")
    network = region.network("south-junctions")
    rows = region.sql("from separator_bounds join separators using (order_id, separator_id)")
    names = ["separator_id", "level", "subgraph_size", "lower_bound", "upper_bound"]
    assert {tuple(map(facts.get, names)) for _, facts in found} == set(
        map(tuple, rows[names].values)
    )
    held = 0
    for shape, facts in found:
        inside = shapely.contains_xy(shape, network.x, network.y)
        assert shape.is_valid and shape.exterior.is_ccw
        assert inside[members(region, rows["order_id"][0], facts["separator_id"])].all()
        held += inside.sum()
    assert held < 1.15 * rows["subgraph_size"].sum(), "the outlines take in their neighbours"


@pytest.mark.parametrize("height", [1, 9])
def test_polygons_of_lines_and_points_and_across_the_antimeridian(db, tmp_path, height):
    grid = grid_network(9, height)
    x = (179.96 + grid.x / 100 + 180) % 360 - 180
    store(db, replace(grid, x=x, y=grid.y / 100 - 17, geographic=True))
    db.order("g", preset="fast")
    found = features(db, "g", tmp_path / "pieces.geojson", min_size=1)
    assert len(found) == len(db.sql("from separators"))
    for shape, facts in found:
        nodes = members(db, 1, facts["separator_id"])
        assert shape.is_valid and 0 < shape.area < 0.01 and np.abs(shape.bounds).max() <= 180
        assert shapely.intersects_xy(shape, x[nodes], grid.y[nodes] / 100 - 17).all()


def test_the_command_writes_what_gdal_reads(cli, atlas_path):
    pyogrio = pytest.importorskip("pyogrio")
    arguments = ["export", "pieces", "town", "top.geojson", "--db", atlas_path]
    told = cli(*arguments, "--levels", 2).err
    info = pyogrio.read_info("top.geojson")
    assert f"Wrote {info['features']} polygons" in told
    assert (info["geometry_type"], info["crs"]) == ("Polygon", "EPSG:4326")
    assert {"separator_id", "parent_id", "balance"} <= set(info["fields"])
    assert "--replace" in cli(*arguments, status=1).err
    assert "--min-size" in cli(*arguments, "--replace", "--min-size", 10**6, status=1).err
    assert ".geojson" in cli(*arguments[:3], "top.gpkg", *arguments[4:], status=1).err
