"""Bad input is refused with its file and line, and never with another exception."""

import bz2
import gzip
import lzma
import re
from contextlib import suppress

import numpy as np
import pytest
from samples import FILES

from roadsep.graphdb import InputError
from roadsep.graphdb.formats import text

GRAPH = {"g.gr": "p sp 2 1\na 1 2 3\n"}
EDGES = {"edges.csv": "u,v\n1,2\n2,3\n"}
MATRIX = "%%MatrixMarket matrix coordinate pattern general\n"

CASES = [
    ({"g.gr": "c\np sp 2 2\na 1 2 3\n"}, "g.gr, line 2: the header claims 2 arcs, but"),
    ({"g.gr": "p sp 2 0\na 1 2 3\n"}, "g.gr, line 1: the header claims 0 arcs, but"),
    ({"g.gr": "p sp 2 2\na 1 2 3\n\na 1 3 3\n"}, "g.gr, line 4: node '3' is out of range"),
    ({"g.gr": "p sp 2 1\r\na 0 1 3\r\n"}, "g.gr, line 2: node '0' is out of range"),
    ({"g.gr": "p sp 2 1\na 1 4294967298 3\n"}, "g.gr, line 2: node '4294967298' is out of"),
    ({"g.gr": "p sp 2 1\na 1 1.5 3\n"}, "g.gr, line 2: the node is '1.5'"),
    ({"g.gr": "p sp 2 1\na 1 2 NaN\n"}, "g.gr, line 2: the weight is 'NaN'"),
    ({"g.gr": "p sp 2 2\na 1 2 3\na 2 1"}, "g.gr, line 3: expected 'a TAIL HEAD WEIGHT'"),
    ({"g.gr": "p sp 2 1\na 1 2 3\np sp 2 1\n"}, "g.gr, line 3: expected 'a TAIL"),
    ({"g.gr": "p sp 2 1\na 1 2 3\n\0\0\0\0"}, "g.gr, line 3: a zero byte"),
    ({"g.gr": "c\na 1 2 3\n"}, "g.gr, line 2: expected the header 'p sp NODES ARCS'"),
    ({"g.gr": "p sp -2 1\na 1 2 3\n"}, "g.gr, line 1: expected the header"),
    (GRAPH | {"g.co": "c\np aux sp co 3\n"}, "g.co, line 2: these are the coordinates of 3 nodes"),
    (GRAPH | {"g.co": "p aux sp co 2\nv 2 0 0\n"}, "g.co, line 2: 1 of 2 nodes are listed; node 1"),
    (GRAPH | {"g.co": "v 1 0 0\nv 1 0 0\n"}, "g.co, line 2: node '1' is listed twice"),
    (GRAPH | {"g.co": "v 1 0 0\nv 2 nan 0\n"}, "g.co, line 2: the coordinate is 'nan'"),
    ({"g.gr": "p tw 2 2\n1 2\n"}, "g.gr, line 1: the header claims 2 edges, but"),
    ({"g.gr": "p tw 2 1\n1 3\n"}, "g.gr, line 2: node '3' is out of range"),
    ({"g.graph": "%\n2 2\n2\n1\n"}, "g.graph, line 2: the header claims 2 edges, but"),
    ({"g.graph": "5 1\n2\n1\n"}, "g.graph, line 1: the header claims 5 lines of nodes"),
    ({"g.graph": "2 1\n2\n1\n1\n"}, "g.graph, line 1: the header claims 2 lines of nodes"),
    ({"g.graph": "2 1\n1\n0\n"}, "g.graph, line 3: node '0' is out of range"),
    ({"g.graph": "3 2\n2\n1 3\n1\n"}, "g.graph, line 4: node 3 lists node 1, which does not"),
    ({"g.graph": "2 1 1\n2 5\n1\n"}, "g.graph, line 3: expected pairs of neighbour and weight"),
    ({"g.graph": "2 1 2\n2\n1\n"}, "g.graph, line 1: expected the header"),
    ({"g.graph": "2 1\n2\n1\n", "g.xyz": "0 0 0\n"}, "g.xyz, line 1: it holds 1 positions, but"),
    ({"g.graph": "2 1\n2\n1\n", "g.xyz": "0 0 0\n1 inf 0\n"}, "g.xyz, line 2: the coordinate"),
    ({"g.mtx": MATRIX + "2 3 1\n1 2\n"}, "g.mtx, line 2: the matrix is 2 by 3"),
    ({"g.mtx": MATRIX + "2 2 2\n1 2\n"}, "g.mtx, line 2: the header claims 2 entries"),
    ({"g.mtx": MATRIX + "2 2 1\n3 2\n"}, "g.mtx, line 3: node '3' is out of range"),
    ({"g.mtx": "2 2 1\n1 2\n"}, "g.mtx, line 1: expected '%%MatrixMarket"),
    ({"g.csv": "u,v,length\n1,2,3\n2,3,NaN\n"}, "g.csv, line 3: 'length' is 'NaN'"),
    ({"g.csv": "u\tv\tlength\n1\t2\t\n2\t3\t4\n3\t4\t5\n"}, "g.csv, line 2: 'length' is missing"),
    ({"g.csv": 'u,v,name\n1,2,"a\nb"\n,3,c\n'}, "g.csv, line 4: the node is missing"),
    ({"g.csv": "u,v\n1,2\nNA,3\n"}, "g.csv, line 3: the node is 'NA'"),
    ({"g.csv": "u,v\n#REF!,2\n2,3\n"}, "g.csv, line 2: the node is '#REF!'"),
    ({"g.csv": "u,v\n1,2\n#N/A,3\n"}, "g.csv, line 3: the node is '#N/A'"),
    ({"g.csv": "u,v\n1,2\n1.23457E+11,3\n"}, "g.csv, line 3: the id '1.23457E+11' was rounded"),
    ({"g.csv": "u,v,length\n1,2,3\n2,3,4\n3,4,5,5\n"}, "g.csv, line 4: expected 3 values"),
    ({"g.csv": "u,v,length\n1,2,3,5\n2,3,4,5\n"}, "g.csv, line 2: expected 3 values"),
    ({"g.csv": "u,v,length\n1,2,3\n2,3,4\n3,4"}, "g.csv, line 4: expected 3 values"),
    ({"g.csv": 'u,v,name\n1,2,"a\n2,3,b\n'}, "g.csv, line 2: expected every quote to close"),
    ({"g.csv": "u,v,oneway\n1,2,maybe\n"}, "g.csv, line 2: the direction is 'maybe'"),
    ({"g.csv": "von,nach\n1,2\n"}, "g.csv: the columns of an edge's ends are not recognised"),
    ({"g.csv": "von,nach\nA,B\nB,C\n"}, "g.csv, line 1: 'von' and 'nach' may be a header"),
    ({"g.csv": "a,b\nb,c\nc,a\n"}, "g.csv: 'a' and 'b' may be a header or an edge"),
    ({"g.csv": "1,2,n/a\n2,3,4\n3,4,5\n"}, "g.csv, line 1: 'weight' is 'n/a'"),
    ({"g.txt": "4 3\n0 1 5\n1 2 5\n"}, "g.txt: it begins by counting 3 edges, but holds 2"),
    (EDGES | {"nodes.csv": "id,x,y\n1,0,0\n2,1,1\n"}, "edges.csv, line 3: node '3' is not among"),
    (EDGES | {"nodes.csv": "id,x,y\n1,0,0\n2,,1\n3,0,0\n"}, "nodes.csv, line 3: the coordinate"),
    (EDGES | {"nodes.csv": "id,x,y\n1,0,0\n2,1,1\n3,0,0\n2,1,2\n"}, "nodes.csv, line 5: node '2'"),
    (EDGES | {"nodes.csv": "id,lon,lat\n1,0,0\n2,1,100\n3,0,0\n"}, "nodes.csv, line 3: (1, 100)"),
    ({"g.csv": "# only a comment\n"}, "g.csv: the file holds no table"),
    ({"g.csv": " \n"}, "g.csv: the file is empty"),
    ({"g.zip": b"PK\x03\x04...."}, "g.zip: this is a ZIP archive"),
    ({"g.gr": "<!DOCTYPE html>\n<html></html>"}, "g.gr: this is a web page"),
    ({"g.gr": "version https://git-lfs"}, "g.gr: this is a Git LFS pointer"),
    ({"g.bin": bytes(range(256))}, "g.bin: this is binary data"),
    ({"g.co": "p aux sp co 1\nv 1 0 0\n"}, "g.co: this file holds no arcs"),
]


@pytest.mark.parametrize(("files", "message"), CASES, ids=[message for _, message in CASES])
def test_refusal(refusal, files, message):
    assert refusal(files).startswith(message)


@pytest.mark.parametrize("count", [10**12, 10**9, 10**5000], ids=["1e12", "1e9", "1e5000"])
@pytest.mark.parametrize(
    ("name", "header"),
    [("g.gr", "p sp N 1"), ("g.gr", "p tw N 1"), ("g.graph", "N 1"), ("g.mtx", MATRIX + "N N 1")],
)
def test_an_absurd_header_is_refused_before_the_body_is_read(
    refusal, monkeypatch, name, header, count
):
    monkeypatch.delattr(text, "read_bytes")
    digits = str(count) if count < 10**20 else "1" + "0" * 5000
    message = refusal({name: header.replace("N", digits) + "\n1 2\n"})
    assert re.match(rf"{name}, line [12]: the header claims 1,000,000,000[,0]* nodes", message)


@pytest.mark.parametrize(
    "compress",
    [gzip.compress, lambda data: bz2.compress(data, 1), lambda data: lzma.compress(data, preset=0)],
)
def test_a_truncated_archive_names_the_line_where_it_ends(refusal, compress):
    rows = np.random.default_rng(0).integers(10**6, size=(30_000, 2)).tolist()
    packed = compress("".join(f"{u},{v}\n" for u, v in rows).encode())
    message = refusal({"g": packed[: len(packed) * 2 // 3]})
    line = re.match(r"g, line (\d+): the archive is truncated", message)
    assert 12_000 < int(line[1]) < 21_000


def test_a_damaged_archive(refusal):
    packed = bytearray(gzip.compress(GRAPH["g.gr"].encode()))
    packed[-6] ^= 1
    assert "the archive is damaged" in refusal({"g.gr.gz": bytes(packed)})


@pytest.mark.parametrize("format", FILES)
def test_random_damage_raises_nothing_but_input_errors(read, format):
    rng = np.random.default_rng(3)
    pieces = [b"", b"\n", b" ", b",", b'"', b"-", b"#", b"0", b"e", b"\0", b"\xff", b"9" * 25]
    accepted = 0
    for _ in range(120):
        files = {name: content.encode() for name, content in FILES[format].items()}
        name = rng.choice(list(files))
        start = rng.integers(len(files[name]))
        end = start + rng.choice([0, 1, 1, 5, 1000])
        files[name] = files[name][:start] + pieces[rng.integers(len(pieces))] + files[name][end:]
        with suppress(InputError):
            accepted += read(files).node_count >= 0
    assert 0 < accepted < 100
