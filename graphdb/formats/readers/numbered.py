"""What the formats share that number their nodes from 1 and count them in a header."""

import re
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path

import numpy as np

from ....algorithms.arrays import Ints
from ....algorithms.errors import InputError
from ....algorithms.graph import MAX_ARCS, MAX_NODES
from ...reporting import log
from ..cells import Cells
from ..options import ReadOptions
from ..rows import Rows
from ..text import read_opening, read_text, shown

# Nodes without arcs take no room in a file, so a small file could ask for any amount of memory.
_UNUSED_NODE_LIMIT = 20_000_000
_OPENING_SIZES = (1 << 16, 1 << 24)
_TITLE = re.compile(r"(?!p\s|[aev]\s+\d|\d+\s+\d).*[^\W\d_]{2}", re.IGNORECASE)
_MOST_TITLES = 10


@dataclass(frozen=True)
class Header:
    """A file's first line that is no comment or title. It is checked before the rest is read."""

    path: Path
    options: ReadOptions
    line: int
    words: list[str]

    @classmethod
    def read(cls, path: Path, options: ReadOptions, markers: bytes) -> "Header":
        uncommented = re.compile(rf"^[ \t]*([^ \t\n{markers.decode()}].*)", re.MULTILINE)
        opening, titles, found = "", [], None
        for size in _OPENING_SIZES:
            opening = read_opening(path, options.encoding, size)
            lines = list(islice(uncommented.finditer(opening), _MOST_TITLES + 1))
            titles = list(takewhile(lambda line: _TITLE.match(line[1]), lines))
            titles = titles if len(titles) < len(lines) else []
            found = lines[len(titles)] if lines else None
            if found and found.end() + 1 < len(opening):
                break
        for title in titles:
            log.info("%s: skipped as a title: %s", path, shown(title[1]))
        if found is None:
            return cls(path, options, 1, [])
        return cls(path, options, opening.count("\n", 0, found.start()) + 1, found[1].split())

    def rows(self, *, inclusive: bool = False) -> Rows:
        """The lines below the header, comments and empty ones too."""
        text = read_text(self.path, self.options.encoding)
        return Rows.scan(text, decimal=self.options.decimal)[self.line - inclusive :]

    def error(self, problem: str) -> InputError:
        return InputError.at(self.path, problem, self.line)

    def counts(self, pattern: str, form: str) -> list[int]:
        """The numbers that the groups of `pattern` match."""
        text = " ".join(self.words)
        found = re.fullmatch(pattern, text, re.IGNORECASE | re.ASCII)
        if found is None:
            instead = shown(text) if text else "only comments"
            raise self.error(
                f"expected the header '{form}', not {instead}. Check the file and --format."
            )
        return [int((number or "0")[:40]) for number in found.groups()]

    def check_claims(self, node_count: int, arc_count: int) -> None:
        """Refuse counts that cannot be right, before memory is set aside for them."""
        for count, limit, items in (
            (node_count, MAX_NODES, "nodes"),
            (arc_count, MAX_ARCS, "arcs"),
        ):
            if count > limit:
                problem = f"the header claims {count:,} {items}; the limit is {limit:,}."
                raise self.error(f"{problem} Correct the header.")
        if node_count - 2 * arc_count > _UNUSED_NODE_LIMIT:
            raise self.error(
                f"the header claims {node_count:,} nodes for {arc_count:,} edges; at most "
                f"{_UNUSED_NODE_LIMIT:,} nodes may be without an edge. Correct the header."
            )

    def check_count(self, claimed: int, found: int, items: str) -> None:
        if claimed != found:
            cut = found < claimed
            cause = "It may be truncated: fetch it again, or correct" if cut else "Correct"
            problem = f"the header claims {claimed:,} {items}, but the file holds {found:,}."
            raise self.error(f"{problem} {cause} the header.")


def nodes_from_one(cells: Cells, node_count: int) -> Ints:
    """Node ids from 1 as nodes from 0."""
    ids = cells.integers("the node")
    problem = f"node {{}} is out of range; ids run from 1 to {node_count:,}."
    cells.require((ids >= 1) & (ids <= node_count), f"{problem} Correct it or the header.")
    return (ids - 1).astype(np.int32)


def ids_from_one(node_count: int) -> Ints:
    return np.arange(1, node_count + 1)
