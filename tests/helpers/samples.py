"""One small network in each text format, and plain views of what was read."""

EDGES = [(1, 2, 803), (2, 3, 1250), (3, 4, 12000), (4, 5, 7), (1, 5, 1999), (2, 5, 45)]
BOTH_WAYS = sorted([*EDGES, *((v, u, weight) for u, v, weight in EDGES)])
POSITIONS = {1: (6.11, 49.6), 2: (6.125, 49.61), 3: (6.13, 49.6), 4: (6.14, 49.62), 5: (6.1, 49.63)}


def lines(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


_NODES = [(node, x, y) for node, (x, y) in POSITIONS.items()]
_NEIGHBOURS = [
    [" ".join(f"{v} {weight}" for u, v, weight in BOTH_WAYS if u == node)] for node in POSITIONS
]

FILES = {
    "dimacs": {
        "g.gr": "c Straßen\np sp 5 12\n" + lines("a {} {} {}", BOTH_WAYS),
        "g.co": "c Köln\np aux sp co 5\n"
        + lines("v {} {:.0f} {:.0f}", [(node, x * 1e6, y * 1e6) for node, x, y in _NODES]),
    },
    "metis": {
        "g.graph": "% Straßen\n5 6 1\n" + lines("{}", _NEIGHBOURS),
        "g.xyz": lines("{1} {2} 0", _NODES),
    },
    "matrix-market": {
        "g.mtx": "%%MatrixMarket matrix coordinate integer symmetric\n% Straßen\n5 5 6\n"
        + lines("{1} {0} {2}", EDGES),
        "g_coord.mtx": "%%MatrixMarket matrix array real general\n5 2\n"
        + lines("{1}", _NODES)
        + lines("{2}", _NODES),
    },
    "csv": {
        "edges.csv": "from,to,length,name\n" + lines("{},{},{},Rue de l’Église", BOTH_WAYS),
        "nodes.csv": "id,lon,lat\n" + lines("{},{},{}", _NODES),
    },
    "cedge": {
        "g.cedge": lines("{} {} {} {}", [(row, *edge) for row, edge in enumerate(EDGES)]),
        "g.cnode": lines("{} {} {}", _NODES),
    },
    "graphml": {
        "g.graphml": '<graphml>\n<key id="a" for="node" attr.name="x"/>\n'
        '<key id="b" for="node" attr.name="y"/>\n<key id="c" for="edge" attr.name="length"/>\n'
        '<!-- Straßen -->\n<graph edgedefault="undirected">\n'
        + lines('<node id="{}"><data key="a">{}</data><data key="b">{}</data></node>', _NODES)
        + lines('<edge source="{}" target="{}"><data key="c">{}</data></edge>', EDGES)
        + "</graph>\n</graphml>\n"
    },
}


def arcs(network):
    """Sorted tuples of the two source ids and the weights."""
    ids = network.ids()
    columns = [ids[network.tail], ids[network.head], *network.weights.values()]
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def positions(network):
    points = zip(network.x.tolist(), network.y.tolist(), strict=True)
    return dict(zip(network.ids().tolist(), points, strict=True))


def assert_is_sample(network):
    assert arcs(network) == BOTH_WAYS
    assert positions(network) == POSITIONS
    assert network.geographic
