"""Tables for LaTeX: a booktabs table, and data for pgfplots."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ...algorithms.errors import RoadsepError
from ..reporting import log
from ..storage.queries import Row, Table
from .options import TableOptions
from .tables import distinct_names, value_text
from .typeset import cell_texts, single_line

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # These would be read as options of \\.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
}
_IN_EVERY_FONT = "ßøØæÆœŒłŁı–—‘’“”…°×·±²³µ§©€șȘțȚ"
_IN_T1_FONTS = "ąĄęĘįĮųŲðÐþÞđĐŋŊ«»‹›„‚"
_PAGE_ROWS, _PAGE_CHARACTERS = 50, 100


def latex_table(table: Table, options: TableOptions) -> str:
    """A `tabular`, inside a `table` if it has a caption. It needs the package booktabs."""
    numeric, cells = table.numeric(), cell_texts(table, options.digits)
    _warn_of_size(table.columns, cells)
    rows = [
        [_cell(text, is_number) for text, is_number in zip(row, numeric, strict=True)]
        for row in cells
    ]
    lines = [
        r"\begin{tabular}{" + "".join("r" if is_number else "l" for is_number in numeric) + "}",
        r"\toprule",
        _line(map(escape, table.columns)),
        r"\midrule",
        *map(_line, rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if options.caption is not None or options.label is not None:
        lines = [r"\begin{table}", r"\centering", *_heading(options), *lines, r"\end{table}"]
    text = "\n".join([r"% Needs \usepackage{booktabs}.", *lines, ""])
    if r"\Umathcode" in text:
        log.warning("pdflatex prints some of these letters as codes. Use lualatex or xelatex.")
    return text


def pgfplots_header(columns: list[str]) -> str:
    names = distinct_names(re.sub(r"[^A-Za-z0-9_]+", "_", name) for name in columns)
    return " ".join(names) + "\n"


def pgfplots_lines(rows: Iterable[Row], numeric: list[bool]) -> str:
    """Numbers with every digit, `nan` for NULL, and escaped text in braces."""
    return "".join(" ".join(map(_datum, row, numeric)) + "\n" for row in rows)


def escape(text: str) -> str:
    """LaTeX that prints the text."""
    letters = "".join(map(_letter, unicodedata.normalize("NFC", single_line(text))))
    return re.sub(r"([-',])(?=\1)", r"\1{}", letters)


def _letter(letter: str) -> str:
    if letter.isascii():
        return _ESCAPES.get(letter, letter)
    if letter in _IN_T1_FONTS:
        return rf"{{\fontencoding{{T1}}\selectfont {letter}}}"
    accented = letter < "\u0180" and unicodedata.normalize("NFD", letter)[0].isascii()
    if accented or letter in _IN_EVERY_FONT:
        return letter
    return rf"\ifdefined\Umathcode {letter}\else{{[U+{ord(letter):04X}]}}\fi{{}}"


def _cell(text: str | None, is_number: bool) -> str:
    if text is None:
        return "--"
    if not is_number or text == "nan":
        return escape(text)
    math_text = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text)
    return "$" + math_text.replace(",", r"\,").replace("inf", r"\infty") + "$"


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(options: TableOptions) -> list[str]:
    lines = [rf"\caption{{{escape(options.caption or '')}}}"]
    if options.label is not None:
        if not re.fullmatch(r"[A-Za-z0-9:._/+-]+", options.label):
            raise RoadsepError(
                f"'{options.label}' cannot be a LaTeX label. Use letters, digits and : . _ / + -"
            )
        lines.append(rf"\label{{{options.label}}}")
    return [*lines, r"\smallskip"]


def _datum(value: Any, is_number: bool) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "nan"
    if isinstance(value, bool):
        return str(int(value))
    return value_text(value) if is_number else f"{{{escape(value_text(value))}}}"


def _warn_of_size(columns: list[str], cells: list[list[str | None]]) -> None:
    width = sum(
        max(len(text or "") for text in texts) + 2 for texts in zip(columns, *cells, strict=True)
    )
    if width > _PAGE_CHARACTERS:
        log.warning("The table is wider than a page. Choose fewer with `columns`.")
    if len(cells) > _PAGE_ROWS:
        log.warning("The table's %d rows are more than a page holds.", len(cells))
