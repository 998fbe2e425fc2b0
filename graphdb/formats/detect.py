"""Telling a file's format from its content."""

import re
from pathlib import Path

from ...algorithms.errors import InputError
from .companions import routingkit_prefix, suffix
from .compression import read_head
from .registry import FORMATS
from .text import read_opening

MATRIX_MARKET_BANNER = re.compile(FORMATS["matrix-market"].opening or "")

_UNREADABLE = {
    b"PK\x03\x04": "a ZIP archive or a spreadsheet. Unpack it, or save the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first; gz, bz2 and xz are read directly",
    b"\xd0\xcf\x11\xe0": "a spreadsheet. Save the sheet as CSV",
    b"\x1f\x8b": "a damaged archive, or one inside another. Unpack it first",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with 'git lfs pull'",
}
_METIS_HEADER = re.compile(r"(\d{1,30}) (\d+)(?: [01]{1,3}(?: \d+)?)?")
_OPENING = 1 << 20


def detect_format(path: Path, encoding: str | None = None) -> str:
    """One of `FORMATS`. The name decides only where the content cannot."""
    if routingkit_prefix(path) is not None:
        return "routingkit"
    head = read_head(path, 512)
    if format := binary_format(head):
        return format
    for magic, what in _UNREADABLE.items():
        if head.startswith(magic):
            raise InputError.at(path, f"this is {what}.")
    if head[257:262] == b"ustar":
        raise InputError.at(path, "this is a tar archive. Unpack it first.")
    return _text_format(path, read_opening(path, encoding, _OPENING))


def binary_format(head: bytes) -> str | None:
    """The format whose signature these first bytes of a file bear."""
    return next((f.name for f in FORMATS.values() if f.magic and re.match(f.magic, head)), None)


def _text_format(path: Path, opening: str) -> str:
    start = opening.lstrip()
    if not start:
        raise InputError.at(path, "the file is empty. Check that it was written whole.")
    # Text with a stray zero byte is left to its reader, which names the line.
    if "\0" in opening and not re.match(r"[^\0-\x08\x0e-\x1f]{8,}\n", opening):
        if suffix(path) == ".pbf":
            return "osm"
        raise InputError.at(
            path,
            "this is binary data in no format that roadsep knows, or a damaged file. "
            "For RoutingKit vectors, give their folder.",
        )
    if start[0] == "<" and (root := _xml_format(path, start)):
        return root
    for format in FORMATS.values():
        if format.opening and re.search(format.opening, start):
            return format.name
    if re.search(r"(?im)^[ \t]*p[ \t]+aux[ \t]+(\d+[ \t]+\d|sp)", start):
        raise InputError.at(
            path, "this file holds no arcs. Give the .gr file; its .co file is found beside it."
        )
    for format in FORMATS.values():
        if suffix(path) in format.telling_suffixes:
            return format.name
    return "metis" if _is_metis(opening) else "csv"


def _xml_format(path: Path, start: str) -> str | None:
    root = re.search(r"<(?:\w+:)?([A-Za-z][\w.-]*)[\s>/]", re.sub(r"(?s)<!--.*?-->", "", start))
    name = root[1].lower() if root else ""
    for format in FORMATS.values():
        if format.xml_root == name:
            return format.name
    if name in ("html", "head", "body"):
        raise InputError.at(path, "this is a web page. Use the link to the data itself.")
    if start.startswith(("<?xml", "<!")) or suffix(path) == ".xml":
        raise InputError.at(path, "this XML is neither GraphML nor OpenStreetMap data, or is cut.")
    return None


def _is_metis(opening: str) -> bool:
    """METIS and an edge list are both lines of numbers, but only METIS lists each edge twice."""
    lines = [line.split() for line in opening.split("\n", 5000)[:-1]]
    lines = [words for words in lines if not words or words[0][0] not in "%#"]
    while lines and not lines[0]:
        del lines[0]
    header = _METIS_HEADER.fullmatch(" ".join(lines[0])) if lines else None
    if header is None or sum(map(bool, lines[1:])) > int(header[1]):
        return False
    if any(not re.fullmatch(r"[\d.e+-]+", word) for words in lines[:50] for word in words):
        return False
    if len({len(words) for words in lines[:-1] if words}) > 1:
        return True
    listed = {(str(node), word) for node, words in enumerate(lines) if node for word in words}
    inside = {pair for pair in listed if pair[1].isdecimal() and int(pair[1]) < len(lines)}
    complete = len(lines) > int(header[1]) or len(lines) > 1000
    return complete and bool(inside) and all(a != b and (b, a) in inside for a, b in inside)
