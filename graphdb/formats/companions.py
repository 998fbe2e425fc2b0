"""What file names say: a graph's name, and the files that belong with it."""

import re
from collections.abc import Iterable
from pathlib import Path

from .compression import without_compression
from .registry import FORMATS

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".tab", ".dat")
GRAPH_SUFFIXES = {ending for format in FORMATS.values() for ending in format.suffixes}

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_DIMACS_METRICS = {"d": "distance", "t": "travel_time"}
_DIMACS_MARK = re.compile(r"-([dt])(?=\.)", re.IGNORECASE)
_EDGE_WORD = re.compile(r"edges?|links?|arcs?|ways")
_NODE_WORDS = ("nodes", "node", "vertices")
_NOT_ARC_VECTOR = re.compile(
    r"\.|(?:^|_)(?:orders?|rank|query|queries|reference|source|target|tail|way|node|ids?|osm|"
    r"forbidden|turn|modelling|is|readme|license|makefile)(?:_|$)",
    re.IGNORECASE,
)


def default_name(path: Path) -> str:
    """A folder's name, or a file's without the suffixes of compression and format."""
    if path.is_dir():
        return path.resolve().name
    prefix = routingkit_prefix(path)
    if prefix is not None:
        return prefix.rstrip("_.-") or path.resolve().parent.name
    return re.sub(r"(?<=.)\.osm$", "", stem(path), flags=re.IGNORECASE)


def suffix(path: Path) -> str:
    """The suffix before that of compression, in lower case."""
    return Path(without_compression(path.name)).suffix.lower()


def coordinate_file(path: Path, format: str) -> Path | None:
    """The file of coordinates, or the table of nodes, beside a graph's file."""
    if FORMATS[format].node_table:
        return _beside(path, _node_table_names(path))
    bases = [stem(path), _DIMACS_MARK.sub("-d", stem(path) + ".")[:-1]]
    endings = FORMATS[format].coordinate_endings
    return _beside(path, [base + ending for base in bases for ending in endings])


def dimacs_metric(path: Path) -> str:
    """The challenge's files have -d in their names for distances, and -t for travel times."""
    mark = _DIMACS_MARK.search(path.name)
    return _DIMACS_METRICS[mark[1].lower()] if mark else "weight"


def dimacs_parts(path: Path) -> dict[str, Path]:
    """The -t file for a -d file, and the other way round, by its metric."""
    name = without_compression(path.name)
    mark = _DIMACS_MARK.search(name)
    if mark is None:
        return {}
    other = "t" if mark[1].lower() == "d" else "d"
    sibling = _beside(path, [name[: mark.start(1)] + other + name[mark.end(1) :]])
    return {dimacs_metric(sibling): sibling} if sibling else {}


def shapefile_parts(path: Path) -> list[Path]:
    parts = (_beside(path, [stem(path) + ending]) for ending in _SHAPEFILE_PARTS)
    return [part for part in parts if part] if suffix(path) == ".shp" else []


def shapefile_roles(path: Path) -> dict[str, Path]:
    return {suffix(part): part for part in shapefile_parts(path)}


def routingkit_prefix(path: Path) -> str | None:
    """What stands before `first_out` in the name, or None for another file."""
    name = without_compression(path.name)
    return name.removesuffix("first_out") if name.endswith("first_out") else None


def routingkit_graphs(folder: Path) -> list[Path]:
    """The `first_out` file of each graph in a folder."""
    return [path for path in files_in(folder) if routingkit_prefix(path) is not None]


def routingkit_vectors(first_out: Path) -> dict[str, Path]:
    """The graph's files that may hold arcs, weights or positions, by name without the prefix."""
    prefix = routingkit_prefix(first_out) or ""
    others = [routingkit_prefix(path) or "" for path in routingkit_graphs(first_out.parent)]
    longer = tuple(other for other in others if len(other) > len(prefix))
    vectors: dict[str, Path] = {}
    for path in files_in(first_out.parent):
        name = without_compression(path.name)
        own = name.startswith(prefix) and not name.startswith(longer)
        if own and name != prefix and not _NOT_ARC_VECTOR.search(name[len(prefix) :]):
            vectors.setdefault(name[len(prefix) :], path)
    return vectors


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] != ".")
    except OSError:
        return []


def stem(path: Path) -> str:
    """A file's name without the suffixes of compression and format."""
    name = without_compression(path.name)
    return Path(name).stem if suffix(path) in GRAPH_SUFFIXES else name


def _node_table_names(path: Path) -> list[str]:
    """As in link.csv and node.csv, cal.cedge and cal.cnode, or g.csv and g.nodes.csv."""
    if suffix(path) == ".tntp":
        name = without_compression(path.name).lower()
        return [re.sub(r"net(work)?(?!.*net)", word, name) for word in ("node", "nodes")]
    own = suffix(path) if suffix(path) in TABLE_SUFFIXES else ""
    base = without_compression(path.name).lower().removesuffix(own)
    bases = [
        base[: word.start()] + node_word + base[word.end() :]
        for word in reversed(list(_EDGE_WORD.finditer(base)))
        for node_word in _NODE_WORDS
    ]
    bases += [base + joint + word for joint in "._-" for word in (*_NODE_WORDS, "vertices_pgr")]
    return [base + ending for ending in (own, *TABLE_SUFFIXES) for base in bases]


def _beside(path: Path, names: Iterable[str]) -> Path | None:
    """The first of these files, in any letter case, plain rather than compressed."""
    present: dict[str, Path] = {}
    for other in files_in(path.parent):
        if other.name != path.name:
            present.setdefault(without_compression(other.name), other)
    folded = {name.lower(): other for name, other in present.items()}
    found = (present.get(name) or folded.get(name.lower()) for name in names)
    return next((other for other in found if other), None)
