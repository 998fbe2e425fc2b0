"""One small town, written as each tool writes it, gives the same arcs."""

import csv
import io
import json
import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from geo_support import line

from roadsep.graphdb import InputError
from roadsep.graphdb.formats.options import ReadOptions
from roadsep.graphdb.formats.readers.objects import from_object
from roadsep.graphdb.formats.reading import read_network

GRID = {1: (0, 0), 2: (1, 1), 3: (1, -1), 4: (-4, 0), 5: (-2, 2), 6: (3, 3), 7: (-2, -2)}
GRID |= {8: (-4, -2), 9: (-5, -1), "crossing": (-2, 0)}
PLACE = {node: (round(8 + x / 1000, 3), round(49 + y / 1000, 3)) for node, (x, y) in GRID.items()}


class Way(NamedTuple):
    u: int
    v: int
    tags: dict
    ahead: bool
    back: bool
    crosses: bool = False

    def points(self, shared=True):
        """The bridge and the street below have a vertex at the same place, if ids part them."""
        return [PLACE[node] for node in (self.u, *["crossing"] * (self.crosses and shared), self.v)]

    def wkt(self, shared=True):
        return shapely.LineString(self.points(shared)).wkt

    def length(self):
        sphere = pyproj.Geod(a=6_371_008.8, f=0)
        return round(sphere.line_length(*zip(*self.points(), strict=True)), 4)

    def word(self, forward, backward, both, neither=None):
        return [neither, forward, backward, both][self.ahead + 2 * self.back]

    def cost(self, is_open):
        return self.length() if is_open else -1


RING = dict(highway="primary", junction="roundabout")
WAYS = [
    *(Way(u, v, RING, True, False) for u, v in pairwise([1, 2, 3, 1])),
    Way(1, 4, dict(highway="residential"), True, True, crosses=True),
    Way(2, 5, dict(highway="residential", oneway="yes"), True, False),
    Way(3, 6, dict(highway="residential", oneway="-1"), False, True),
    Way(5, 6, dict(highway="tertiary", oneway="no"), True, True),
    Way(5, 7, dict(highway="secondary", bridge="yes"), True, True, crosses=True),
    Way(7, 8, dict(highway="motorway"), True, False),
    Way(4, 9, dict(railway="rail"), False, False),
    Way(9, 8, dict(railway="rail"), False, False),
]
ROADS = WAYS[:-2]
ARCS = sorted(
    [(w.u, w.v, w.length()) for w in WAYS if w.ahead]
    + [(w.v, w.u, w.length()) for w in WAYS if w.back]
)
NODES = [dict(id=node, lon=x, lat=y) for node, (x, y) in PLACE.items() if node != "crossing"]


def tags(way):
    return dict.fromkeys(("highway", "railway", "junction", "oneway", "bridge")) | way.tags


def table(rows, **style):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), **style)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def with_nodes(row, ways=WAYS):
    nodes = NODES if ways is WAYS else NODES[:-1]
    return {"edges.csv": table(list(map(row, ways))), "nodes.csv": table(nodes)}


def layer(properties, ways=WAYS, *, shared):
    return collection([line(*way.points(shared), **properties(way)) for way in ways])


def osm_elements():
    nodes = [dict(type="node", **node) for node in NODES]
    x, y = PLACE["crossing"]
    nodes += [dict(type="node", id=100 + way.u, lon=x, lat=y) for way in WAYS if way.crosses]
    return nodes + [
        dict(type="way", id=id, nodes=[w.u, *[100 + w.u] * w.crosses, w.v], tags=w.tags)
        for id, w in enumerate(WAYS, 1)
    ]


def osm_xml():
    def element(item):
        if item["type"] == "node":
            return '<node id="{id}" lon="{lon}" lat="{lat}"/>'.format(**item)
        content = [f'<nd ref="{ref}"/>' for ref in item["nodes"]]
        content += [f'<tag k="{key}" v="{value}"/>' for key, value in item["tags"].items()]
        return f'<way id="{item["id"]}">{"".join(content)}</way>'

    return f'<osm version="0.6">{"".join(map(element, osm_elements()))}</osm>'


def overture(way):
    heading = way.word("backward", "forward", None)
    return {
        "subtype": "road" if "highway" in way.tags else "rail",
        "class": way.tags.get("highway", "unknown"),
        "connectors": [dict(connector_id=str(way.u), at=0), dict(connector_id=str(way.v), at=1)],
        "access_restrictions": heading and [dict(access_type="denied", when=dict(heading=heading))],
    }


def osm4routing(way):
    ahead, back = ("Primary" if is_open else "Forbidden" for is_open in way[3:5])
    train = "Allowed" if "railway" in way.tags else "Forbidden"
    ends = dict(osm_id=1, source=way.u, target=way.v, length=way.length())
    return ends | dict(car_forward=ahead, car_backward=back, train=train, wkt=way.wkt())


def pgrouting(way, unit=""):
    costs = {f"cost{unit}": way.cost(way.ahead), f"reverse_cost{unit}": way.cost(way.back)}
    return dict(source=way.u, target=way.v) | costs


def aequilibrae(way):
    return dict(a_node=way.u, b_node=way.v, direction=way.word(1, -1, 0), distance=way.length())


def gmns(way):
    u, v = way[:2] if way.ahead else way[1::-1]
    return dict(from_node_id=u, to_node_id=v, directed=way.ahead != way.back, length=way.length())


def osmnx():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node["id"], dict(x=node["lon"], y=node["lat"])) for node in NODES)
    for way in WAYS:
        ends = way.word([way[:2]], [way[1::-1]], [way[:2], way[1::-1]], [way[:2]])
        own = way.tags | dict(osmid=1, length=way.length(), oneway=len(ends) == 1)
        graph.add_edges_from(ends, **own)
    return graph


def osmnx_lines():
    rows = [dict(u=u, v=v, **own) for u, v, own in osmnx().edges(data=True)]
    return [line(PLACE[row["u"]], PLACE[row["v"]], **row) for row in rows]


def end_positions(way):
    names = ("StartLongitude", "StartLatitude", "EndLongitude", "EndLatitude")
    return dict(zip(names, (*PLACE[way.u], *PLACE[way.v]), strict=True)) | tags(way)


def levels(way):
    """Esri's streets are split wherever they cross, and say on which level each end is."""
    level, ends = int("bridge" in way.tags), way.points()
    for start, end in pairwise(ends):
        at = dict(F_ZLEV=level * (start != ends[0]), T_ZLEV=level * (end != ends[-1]))
        yield line(start, end, Oneway=way.word("FT", "TF", "", "N"), **at)


def collection(features):
    return {"roads.geojson": json.dumps(dict(type="FeatureCollection", features=features))}


def lines(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


def hstore(way):
    rest = (f'"{key}"=>"{value}"' for key, value in way.tags.items() if key != "highway")
    return dict(highway=way.tags.get("highway"), other_tags=",".join(rest) or None)


POINTS = [tuple(node.values()) for node in NODES[:-1]]
WEIGHTS = pd.DataFrame(ARCS).pivot(index=0, columns=1, values=2)
WEIGHTS = WEIGHTS.reindex(index=range(1, 9), columns=range(1, 9)).fillna(0).rename_axis(None)
FILES = {
    "OSM XML": {"town.osm": osm_xml()},
    "Overpass JSON": {"town.json": json.dumps(dict(version=0.6, elements=osm_elements()))},
    "pyrosm": with_nodes(lambda w: dict(u=w.u, v=w.v, length=w.length()) | tags(w)),
    "ids and WKT": {
        "e.csv": table([dict(u=w.u, v=w.v, **tags(w), geometry=w.wkt()) for w in WAYS])
    },
    "WKT": {"e.csv": table([dict(WKT=w.wkt(False)) | tags(w) for w in WAYS], delimiter=";")},
    "end positions": {"e.csv": table(list(map(end_positions, WAYS)))},
    "tagged lines": layer(lambda way: way.tags, shared=False),
    "GDAL's OSM layer": layer(hstore, shared=False),
    "Geofabrik": layer(
        lambda w: dict(fclass=w.tags.get("highway", "rail"), oneway=w.word("F", "T", "B", "B")),
        shared=False,
    ),
    "Esri's levels": collection([piece for way in WAYS for piece in levels(way)]),
    "HERE": layer(
        lambda w: dict(REF_IN_ID=w.u, NREF_IN_ID=w.v, DIR_TRAVEL=w.word("F", "T", "B")), shared=True
    ),
    "Overture": layer(overture, shared=True),
    "Overture as CSV": {
        "segments.csv": table(
            [
                {k: json.dumps(v) if isinstance(v, list) else v for k, v in overture(way).items()}
                | dict(geometry=way.wkt())
                for way in WAYS
            ]
        )
    },
    "osm4routing": with_nodes(osm4routing),
    "pgRouting": with_nodes(pgrouting),
    "pgRouting with a unit": with_nodes(lambda way: pgrouting(way, "_m")),
    "pgRouting as lines": layer(pgrouting, shared=True),
    "AequilibraE": with_nodes(aequilibrae, ROADS),
    "AequilibraE as lines": layer(aequilibrae, ROADS, shared=True),
    "GMNS": with_nodes(gmns, ROADS),
    "OSMnx's GraphML": {"town.graphml": "\n".join(nx.generate_graphml(osmnx()))},
    "OSMnx's lines": collection(osmnx_lines()),
    "DIMACS": {"town.gr": f"p sp 8 {len(ARCS)}\n" + lines("a {} {} {}", ARCS)},
    "Matrix Market": {
        "town.mtx": f"%%MatrixMarket matrix coordinate real general\n8 8 {len(ARCS)}\n"
        + lines("{} {} {}", ARCS)
    },
    "KONECT": {"out.town": "% asym posweighted\n" + lines("{} {} {} 1600000000", ARCS)},
    "counts and edges": {"town.txt": f"8 {len(ARCS)}\n" + lines("{} {} {}", ARCS)},
    "adjacency matrix": {"town.csv": WEIGHTS.to_csv()},
    "TNTP": {
        "Town_net.tntp": f"<NUMBER OF LINKS> {len(ARCS)}\n<END OF METADATA>\n"
        + lines("\t{}\t{}\t900\t{}\t1;", ARCS),
        "Town_node.tntp": "Node\tX\tY\t;\n" + lines("{}\t{}\t{}\t;", POINTS),
    },
    "FMI": {
        "town.fmi": f"# Type : standard\n\n8\n{len(ARCS)}\n"
        + lines("{0} 10{0} {2} {1} 0", POINTS)
        + lines("{} {} {} 3", ARCS)
    },
    "Pajek": {
        "town.net": "*Vertices 8\n"
        + lines('{0} "{0}" {1} {2}', POINTS)
        + "*Arcs\n"
        + lines("{} {} {}", [arc for arc in ARCS if (arc[1], arc[0], arc[2]) not in ARCS])
        + "*Edges\n"
        + lines("{} {} {}", [(w.u, w.v, w.length()) for w in ROADS if w.ahead and w.back])
    },
}
WITHOUT_IDS = ("WKT", "end positions", "tagged lines", "GDAL's", "Geofabrik", "Esri's")


def check(network, *, by_id):
    node_at = {place: node for node, place in PLACE.items()}
    names = list(map(int, network.ids()))
    if network.x is not None:
        places = zip(network.x.round(7).tolist(), network.y.round(7).tolist(), strict=True)
        found = [node_at[place] for place in places]
        assert network.geographic and (found == names or not by_id)
        names = found
    assert sorted(names) == list(range(1, 9))
    weights = next(iter(network.weights.values())).tolist()
    arcs = sorted(zip(*np.take(names, [network.tail, network.head]).tolist(), weights, strict=True))
    assert np.array(arcs) == pytest.approx(np.array(ARCS), abs=0.01)


@pytest.mark.parametrize("layout", FILES)
def test_every_layout_gives_the_same_arcs(read, caplog, layout):
    check(read(FILES[layout]), by_id=not layout.startswith(WITHOUT_IDS))
    assert [record.message for record in caplog.records if record.levelname == "WARNING"] == []


@pytest.mark.parametrize("layout", FILES)
def test_random_damage_raises_nothing_but_input_errors(read, layout):
    rng = np.random.default_rng(5)
    pieces = ["", "\n", " ", ",", '"', "-", "0", "e", "null", "[]", "9" * 25]
    for _ in range(8):
        files = dict(FILES[layout])
        name = rng.choice(list(files))
        words = list(re.finditer(r'"[\w-]*"|[\w.-]+|.', files[name]))
        start, end = words[rng.integers(len(words))].span()
        files[name] = files[name][:start] + rng.choice(pieces) + files[name][end:]
        with suppress(InputError):
            assert read(files).node_count > 0


@pytest.mark.parametrize("name", ["town;1!.gpkg", "a!b;c/town.gpkg", "town!.shp"])
def test_files_of_gdal_under_any_path(tmp_path, name):
    raw, path = pytest.importorskip("pyogrio.raw"), tmp_path / name
    frame = pd.DataFrame(map(pgrouting, WAYS))
    frame = frame.rename(columns=lambda own: own[:10] if path.suffix == ".shp" else own)
    shapes = shapely.to_wkb([shapely.LineString(way.points()) for way in WAYS])
    fields = [frame[own].to_numpy() for own in frame]
    plain = tmp_path / f"plain{path.suffix}"
    raw.write(plain, shapes, fields, list(frame), geometry_type="LineString", crs="EPSG:4326")
    path.parent.mkdir(exist_ok=True)
    for file in tmp_path.glob("plain.*"):
        file.rename(path.with_suffix(file.suffix))
    check(read_network(path), by_id=True)


@pytest.mark.parametrize("geo", [False, True])
def test_overtures_parquet_in_its_folders(tmp_path, geo):
    rows = [overture(way) | dict(geometry=shapely.from_wkt(way.wkt()).wkb_hex) for way in WAYS]
    (text := tmp_path / "rows.json").write_text(json.dumps(rows))
    (folder := tmp_path / "subtype=rail" / "oneway=yes").mkdir(parents=True)
    facts = json.dumps(dict(primary_column="geometry", columns=dict(geometry=dict(encoding="WKB"))))
    duckdb.execute(
        f"copy (select * replace (unhex(geometry) as geometry) from '{text}') "
        f"to '{folder}/part.parquet' (kv_metadata {{{'geo' if geo else 'other'}: '{facts}'}})"
    )
    check(read_network(folder / "part.parquet"), by_id=True)


def test_python_objects():
    check(from_object(osmnx(), None, ReadOptions()), by_id=True)
    shapes = [dict(geometry=shapely.LineString(way.points())) | overture(way) for way in WAYS]
    check(from_object(pd.DataFrame(shapes), None, ReadOptions()), by_id=True)
