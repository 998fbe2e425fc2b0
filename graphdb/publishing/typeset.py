"""Tables for people: rounded cells, and their Markdown and HTML."""

import html
import math
import re
import statistics
from collections.abc import Sequence
from typing import Any

from ..storage.queries import Table
from .options import TableOptions
from .tables import value_text

_MOST_DECIMALS = 6
_NAMING_COLUMNS = {"node", "u", "v", "tail", "head", "parent", "root", "seed", "source", "target"}
_POSITION_COLUMNS = {"x", "y", "lon", "lat", "longitude", "latitude"}
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])")


def cell_texts(table: Table, digits: int) -> list[list[str | None]]:
    """The rows as plain text, with None for NULL."""
    columns = [
        column_texts(name, values, digits) if is_number else [_text(value) for value in values]
        for name, is_number, values in zip(
            table.columns, table.numeric(), zip(*table.rows, strict=True), strict=False
        )
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def column_texts(name: str, values: Sequence[Any], digits: int) -> list[str | None]:
    """The numbers in one format, so that their points line up. None stays None."""
    layout = _layout(name.lower(), values, digits)
    return [None if value is None else _number_text(value, layout) for value in values]


def single_line(text: str) -> str:
    """The text with a space for each line break or control character."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def markdown_table(table: Table, options: TableOptions) -> str:
    """A pipe table whose source lines up too."""
    numeric = table.numeric()
    cells = [table.columns, *cell_texts(table, options.digits)]
    rows = [["–" if text is None else _markdown(text) for text in row] for row in cells]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = [
        "-" * (width - 1) + (":" if right else "-")
        for width, right in zip(widths, numeric, strict=True)
    ]
    lines = [
        "| " + " | ".join(map(_pad, row, widths, numeric)) + " |"
        for row in [rows[0], rule, *rows[1:]]
    ]
    if options.caption:
        lines += ["", f"Table: {_markdown(options.caption)}"]
    return "\n".join([*lines, ""])


def html_table(table: Table, options: TableOptions) -> str:
    """One `table` element, in ASCII, so that it fits a page of any encoding."""
    numeric = table.numeric()
    lines = [f'<table id="{html.escape(options.label)}">' if options.label else "<table>"]
    if options.caption:
        lines.append(f"<caption>{html.escape(options.caption)}</caption>")
    lines += ["<thead>", _html_row("th", table.columns, numeric), "</thead>", "<tbody>"]
    lines += [_html_row("td", row, numeric) for row in cell_texts(table, options.digits)]
    text = "\n".join([*lines, "</tbody>", "</table>", ""])
    return text.encode("ascii", "xmlcharrefreplace").decode()


def _layout(name: str, values: Sequence[Any], digits: int) -> str:
    grouping = "" if name in _NAMING_COLUMNS or name.endswith("_id") else ","
    sizes = [abs(float(value)) for value in values if value and math.isfinite(value)]
    if not sizes or all(isinstance(value, int) for value in values if value is not None):
        return f"{grouping}.0f"
    # The typical value gets all its digits, and no value is rounded to zero.
    decimals = max(digits - 1 - _magnitude(statistics.median(sizes)), -_magnitude(min(sizes)), 0)
    if name in _POSITION_COLUMNS:
        grouping, decimals = "", max(decimals, 5)
    if decimals > max(_MOST_DECIMALS, digits + 3) or max(sizes) >= 1e15:
        return f".{digits - 1}e"
    while decimals and all(round(size, decimals - 1) == size for size in sizes):
        decimals -= 1
    return f"{grouping}.{decimals}f"


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size))


def _number_text(value: Any, layout: str) -> str:
    if isinstance(value, int):
        return format(value, layout.partition(".")[0])
    return format(value, f"z{layout}")


def _text(value: Any) -> str | None:
    if isinstance(value, list):
        return ", ".join(_text(item) or "" for item in value)
    return None if value is None else value_text(value)


def _markdown(text: str) -> str:
    return html.escape(_MARKDOWN_SIGNS.sub(r"\\\g<0>", single_line(text)), quote=False)


def _pad(text: str, width: int, right: bool) -> str:
    return text.rjust(width) if right else text.ljust(width)


def _html_row(tag: str, texts: list[Any], numeric: list[bool]) -> str:
    cells = []
    for text, is_number in zip(texts, numeric, strict=True):
        align = ' style="text-align: right"' if is_number else ""
        cells.append(f"<{tag}{align}>{'–' if text is None else html.escape(text)}</{tag}>")
    return f"<tr>{''.join(cells)}</tr>"
