"""Fitting a table into a width, on paper and in a terminal.

Headers wrap first, then text. What is still too wide is folded into panels, one below the other,
each of which repeats the columns that tell the rows apart. A number is never broken.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# A line may end after a space, or after a sign between two words that is no part of a number.
_BREAK = re.compile(r"(?<= )(?<!% )(?! )|(?<=[_/,:-])(?=[^\W\d])")
_HEADER_LINES = 3
_TEXT_SHARE = 0.4  # Of the width: the most that a text, or all repeated columns, may insist on.

Panel = dict[int, float]
"""The width of each column that it shows, by the column's place."""


class Column(NamedTuple):
    """A column as text, with None for NULL."""

    name: str
    header: str
    cells: Sequence[str | None]
    numeric: bool


@dataclass(frozen=True)
class Page:
    """The room for a table. `measure` gives a text's width, and `gap` lies between two columns."""

    width: float
    gap: float
    measure: Callable[[str], float]

    def panels(self, columns: Sequence[Column]) -> list[Panel]:
        """As few panels as possible, of about equal width."""
        cells = [self._widest(column.cells) for column in columns]
        least = [self._least(column, width) for column, width in zip(columns, cells, strict=True)]
        places = range(len(columns))
        groups = [list(places)]
        if self._total(least) > self.width:
            keys = self._keys(columns, least)
            rest = [place for place in places if place not in keys]
            room = self.width - sum(least[key] + self.gap for key in keys)
            count = len(self._packed(rest, least, room))
            tighter = (self._packed(rest, least, room * share / 20) for share in range(8, 21))
            even = next(packed for packed in tighter if len(packed) <= count)
            groups = [sorted(keys + group) for group in even]
        headers = [self.measure(column.header) for column in columns]
        return [self._widened({i: least[i] for i in group}, cells, headers) for group in groups]

    def lines(self, text: str, width: float) -> list[str]:
        """The text, wrapped."""
        lines = []
        for paragraph in text.split("\n"):
            lines.append("")
            for word in self.words(paragraph, width):
                if lines[-1] and self.measure((lines[-1] + word).rstrip()) > width:
                    lines.append("")
                lines[-1] += word
        return [line.rstrip() for line in lines]

    def words(self, text: str, width: float) -> Iterator[str]:
        """The parts between which a line may end. One that is wider than `width` is cut."""
        for word in _BREAK.split(text):
            while len(word) > 1 and self.measure(word.rstrip()) > width:
                ends = range(2, len(word) + 1)
                end = next(end for end in ends if self.measure(word[:end]) > width) - 1
                yield word[:end]
                word = word[end:]
            yield word

    def _widest(self, texts: Sequence[str | None]) -> float:
        lines = {line for text in set(texts) for line in (text or "–").split("\n")}
        return max(map(self.measure, lines), default=0)

    def _least(self, column: Column, cells: float) -> float:
        """The width that holds the header in three lines, and a text in about two."""
        most = self.width * _TEXT_SHARE
        if not column.numeric:
            cells = max(self._wrapped_width(text or "–", 2, most) for text in {*column.cells, ""})
        return max(cells, self._wrapped_width(column.header, _HEADER_LINES, most))

    def _wrapped_width(self, text: str, lines: int, most: float) -> float:
        if self.measure(text) > lines * most:
            return most
        if " " not in text and lines < _HEADER_LINES:  # A name is best kept whole.
            return min(self._widest([text]), most)
        words = _BREAK.split(text.replace("\n", " "))
        runs = {"".join(words[a:b]).rstrip() for b in range(len(words) + 1) for a in range(b)}
        longest = self._widest([word.rstrip() for word in words])
        widths = sorted(width for width in map(self.measure, runs) if longest <= width <= most)
        return next((width for width in widths if len(self.lines(text, width)) <= lines), most)

    def _keys(self, columns: Sequence[Column], least: list[float]) -> list[int]:
        """The first column, and those after it that help to tell the rows apart."""
        keys, told = [0], len(set(columns[0].cells))
        for place, column in enumerate(columns):
            if told == len(column.cells):
                break
            more = len(set(zip(*(columns[key].cells for key in [*keys, place]), strict=True)))
            if more > told:
                if self._total([least[key] for key in [*keys, place]]) > self.width * _TEXT_SHARE:
                    break
                keys, told = [*keys, place], more
        return keys

    def _packed(self, places: list[int], least: list[float], room: float) -> list[list[int]]:
        groups: list[list[int]] = [[]]
        for place in places:
            if groups[-1] and self._total([least[i] for i in [*groups[-1], place]]) > room:
                groups.append([])
            groups[-1].append(place)
        return groups

    def _widened(self, panel: Panel, cells: list[float], headers: list[float]) -> Panel:
        """Spare room unwraps the text and then the headers, the cheapest first."""
        for wanted in (cells, headers):
            for place in sorted(panel, key=lambda place: wanted[place] - panel[place]):
                spare = self.width - self._total(list(panel.values()))
                if wanted is cells or wanted[place] - panel[place] <= spare:
                    panel[place] += max(0, min(spare, wanted[place] - panel[place]))
        return panel

    def _total(self, widths: list[float]) -> float:
        return sum(widths) + self.gap * (len(widths) - 1)
