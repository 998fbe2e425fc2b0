"""Downloads the sample networks of data.toml, and derives the benchmark graphs from them.

What is in place with the right checksum is kept, so a run that stopped can be repeated.
"""

import argparse
import hashlib
import lzma
import shutil
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from scipy.sparse import coo_array, csgraph

import roadsep
from roadsep import Network, RoadsepError
from roadsep.cli.terminal import stage
from roadsep.graphdb.files import atomic_file
from roadsep.graphdb.formats.download import downloaded

MANIFEST = Path(__file__).with_suffix(".toml")
VECTORS = ("first_out", "head", "latitude", "longitude")


def digest(paths: Iterable[Path]) -> str | None:
    """The SHA-256 of the files' joined bytes, or None if one is missing."""
    try:
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
    except FileNotFoundError:
        return None


def download(source: dict[str, Any], folder: Path, host: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path, expected in source["files"].items():
        target = folder / Path(path).name
        if digest([target]) == expected:
            continue
        url = f"{host}/{source['repository']}/raw/{source['commit']}/{path}"
        with downloaded(url, stage) as copy:
            if digest([copy]) != expected:
                raise RoadsepError(f"{url}: the checksum is not the manifest's. It was not kept.")
            with atomic_file(target, replace=True) as draft:
                shutil.copyfile(copy, draft)


def whole(folder: Path) -> Network:
    return roadsep.read(folder)


def vertices(folder: Path) -> Network:
    """Every distinct position in a file of lines."""
    return roadsep.read(folder, keep_shape_points=True, profile="unfiltered", snap=0)


def highways(folder: Path) -> Network:
    """The ends and junctions of all `highway` ways, numbered as they first appear."""
    (path,) = folder.glob("*.pbf")
    ways = osmium.FileProcessor(path).with_locations()
    ways = ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    rows = [
        (way.id, node.ref, node.lon, node.lat)
        for way in ways.with_filter(osmium.filter.KeyFilter("highway"))
        if len(way.nodes) > 1
        for node in way.nodes
    ]
    way, node, x, y = map(np.array, zip(*rows, strict=True))
    _, index, uses = np.unique(node, return_inverse=True, return_counts=True)
    first, last = np.diff(way, prepend=-1) != 0, np.diff(way, append=-1) != 0
    kept = first | last | (uses[index] > 1)
    way, node, x, y = way[kept], node[kept], x[kept], y[kept]
    _, seen, index = np.unique(node, return_index=True, return_inverse=True)
    number, same = np.argsort(np.argsort(seen))[index], way[:-1] == way[1:]
    seen.sort()
    return Network(len(seen), number[:-1][same], number[1:][same], x=x[seen], y=y[seen])


def pairs(folder: Path) -> Network:
    """Two files of integer pairs: positions, and edges that count nodes from 1."""
    (x, y), (tail, head) = (
        np.fromfile(next(folder.glob(f"*.{kind}.bin")), "<i4").reshape(-1, 2).T
        for kind in ("co", "gr")
    )
    return Network(len(x), tail - 1, head - 1, x=x.astype(float), y=y.astype(float))


READERS = {reader.__name__: reader for reader in (whole, vertices, highways, pairs)}


def vectors(network: Network, unit: float | None) -> list[np.ndarray]:
    """The largest component, with its nodes in their order and each one's neighbours sorted."""
    u, v = network.graph().edges()
    ends = (np.append(u, v), np.append(v, u))
    matrix = coo_array((np.ones(2 * len(u)), ends), shape=(network.node_count,) * 2).tocsr()
    component = csgraph.connected_components(matrix, directed=False)[1]
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    matrix = matrix[kept][:, kept].sorted_indices()
    position = np.array([network.y, network.x])
    if unit is not None:
        position -= position.min(axis=1, keepdims=True)
        position /= unit or position.max()
    adjacency = (matrix.indptr.astype("<u4"), matrix.indices.astype("<u4"))
    return [*adjacency, *position[:, kept].astype("<f4")]


def derive(graph: dict[str, Any], data: Path, folder: Path) -> None:
    paths = [folder / name for name in VECTORS]
    if digest(paths) == graph["sha256"]:
        return
    with stage(f"Deriving {folder.name}"):
        arrays = vectors(READERS[graph["reader"]](data / graph["source"]), graph.get("unit"))
    if hashlib.sha256(b"".join(map(np.ndarray.tobytes, arrays))).hexdigest() != graph["sha256"]:
        raise RoadsepError(f"{folder}: the derived graph is not the manifest's. It was not kept.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, array in zip(paths, arrays, strict=True):
        array.tofile(path)


def pack_treedepth(records: dict[str, Any], folder: Path) -> None:
    """The challenge's graphs, compressed, and a table of their records."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["file\tplace\tnodes\tbest_depth\n"]
    for name, record in records.items():
        text = (folder.with_name("treedepth-source") / f"{name}.gr").read_bytes()
        (folder / f"{name}.gr.xz").write_bytes(lzma.compress(text, preset=1))
        lines.append(
            f"{name}.gr.xz\t{record['place']}\t{record['nodes']}\t{record['best_depth']}\n"
        )
    (folder / "best.tsv").write_text("".join(lines), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the data goes")
    parser.add_argument("--manifest", type=Path, default=MANIFEST)
    parser.add_argument("--host", default="https://github.com", help="a mirror of the sources")
    given = parser.parse_args()
    manifest, data = tomllib.loads(given.manifest.read_text("utf-8")), given.folder
    failed = []

    def attempt(name: str, step: Any, *arguments: Any) -> None:
        """One source that has gone must not hold up the others."""
        try:
            step(*arguments)
        except (RoadsepError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            failed.append(name)

    for name, source in manifest["sources"].items():
        attempt(name, download, source, data / name, given.host)
    for name, graph in manifest["graphs"].items():
        if graph["source"] not in failed:
            attempt(name, derive, graph, data, data / name)
    if "hard/treedepth-source" not in failed:
        attempt("hard/treedepth", pack_treedepth, manifest["treedepth"], data / "hard/treedepth")
    if failed:
        sys.exit(f"Missing: {', '.join(failed)}. Run this again to try only those.")
    print(f"The data is complete. Set ROADSEP_TEST_DATA={data.absolute()}")


if __name__ == "__main__":
    main()
