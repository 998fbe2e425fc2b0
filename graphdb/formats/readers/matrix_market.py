"""Matrix Market files: a sparse matrix as a graph, and a dense one as its coordinates."""

from pathlib import Path

from ....algorithms.arrays import Floats
from ....algorithms.errors import InputError
from ...network import Network
from ..detect import MATRIX_MARKET_BANNER
from ..options import ReadOptions
from ..text import read_opening, shown
from .numbered import Header, ids_from_one, nodes_from_one

_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(path: Path, options: ReadOptions) -> Network:
    """Every stored entry is an arc from its row to its column, an explicit zero too."""
    field, symmetry = _banner(path, options, "coordinate")
    header = Header.read(path, options, b"%")
    node_count, columns, count = header.counts(r"(\d+) (\d+) (\d+)", "ROWS COLUMNS ENTRIES")
    header.check_claims(node_count, count)
    if columns != node_count:
        problem = f"the matrix is {node_count:,} by {columns:,}. A graph's matrix is square."
        raise header.error(problem)
    entries = header.rows().without_comments(b"%")
    values = _VALUES_PER_ENTRY[field]
    entries.require(entries.width == 2 + values, f"{2 + values} values, as the field is {field}")
    header.check_count(count, len(entries), "entries")
    tail, head = (nodes_from_one(entries.column(index), node_count) for index in (0, 1))
    weighted = values == 1 and symmetry != "skew-symmetric"
    build = Network if symmetry == "general" else Network.from_edges
    return build(
        node_count,
        tail,
        head,
        weights={"weight": entries.column(2).numbers("the value")} if weighted else {},
        source_id=ids_from_one(node_count),
        notes={"complex or skew values dropped": count} if values and not weighted else {},
    )


def read_positions(path: Path, options: ReadOptions) -> tuple[Floats, Floats]:
    """The first two columns of a dense matrix, which is stored column after column."""
    _banner(path, options, "array")
    header = Header.read(path, options, b"%")
    count, columns = header.counts(r"(\d+) (\d+)", "ROWS COLUMNS")
    if columns < 2:
        raise header.error("a matrix of coordinates needs two columns, for x and y.")
    entries = header.rows().without_comments(b"%")
    entries.require(entries.width == 1, "one value")
    header.check_count(count * columns, len(entries), "values")
    values = entries[: 2 * count].column(0).coordinates()
    return values[:count], values[count:]


def _banner(path: Path, options: ReadOptions, layout: str) -> tuple[str, str]:
    opening = read_opening(path, options.encoding)
    found = MATRIX_MARKET_BANNER.search(opening)
    banner = (opening[found.start() :] if found else opening).lstrip().partition("\n")[0]
    line = opening.count("\n", 0, opening.index(banner)) + 1
    words = banner.lower().lstrip("% ").split()
    if words[:3] == ["matrixmarket", "matrix", "array"] and layout != "array":
        problem = "this is a dense matrix, as of coordinates. Give the sparse matrix of the graph."
        raise InputError.at(path, problem, line)
    if (
        len(words) != 5
        or words[:3] != ["matrixmarket", "matrix", layout]
        or words[3] not in _VALUES_PER_ENTRY
        or words[4] not in _SYMMETRIES
    ):
        form = f"%%MatrixMarket matrix {layout} FIELD SYMMETRY"
        problem = f"expected '{form}', not {shown(banner)}. Correct the line."
        raise InputError.at(path, problem, line)
    return words[3], words[4]
