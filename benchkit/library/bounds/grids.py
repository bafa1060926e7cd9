"""Finds the headings and rows of a table of results or bounds, in any of its usual forms."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from html.parser import HTMLParser
from itertools import pairwise, zip_longest
from typing import Any

from benchkit.formats.json.documents import is_json, parse_json
from benchkit.formats.text.numerals import looks_numeric
from benchkit.formats.text.sheets import Grid, Sheet, find_grid, find_sheet, records
from benchkit.model.errors import InputError

_HEAD_LINES = 50
_DELIMITERS = ";\t|,"


def without_html(text: str, source: str) -> str:
    """The tables of an HTML page as CSV. Any other text stays as it is."""
    try:
        return _HtmlRows.as_csv(text) if re.search(r"(?i)<table\b", text) else text
    except InputError as error:
        raise InputError(error.cause, source, error.place) from None


def lacks_a_column(text: str, grid: Grid) -> bool:
    """Whether every row has fewer cells than the header, even with its empty ones."""
    if len(grid.rows) < 2 or not grid.delimiter.strip(" "):
        return False
    lines = text.split("\n")
    return all(lines[row - 1].count(grid.delimiter) < len(grid.header) - 1 for row, _ in grid.rows)


def read_grid(text: str, source: str, is_header: Callable[[list[str]], bool]) -> Grid:
    """The table in CSV, Markdown or a JSON list of objects.

    The header is the first line that `is_header` accepts, or else the line of words above the
    first row. A table without headings has empty ones.
    """
    if is_json(text):
        return _from_json(parse_json(text, source), source)

    def is_whole_header(cells: list[str], delimiter: str) -> bool:
        is_cut_wrongly = delimiter == " " and any(mark in "".join(cells) for mark in _DELIMITERS)
        return not is_cut_wrongly and is_header(cells)

    grid = find_grid(text, source, is_whole_header)
    if grid is None or _is_below_a_sentence(grid):
        grid = _by_shape(text, source)
    _require_whole_last_row(text, [line for line, _ in grid.rows], grid.delimiter, source)
    return _with_both_header_rows(grid, source)


def find_published_sheet(text: str, source: str, headings: Mapping[str, str]) -> Sheet:
    """A publisher's table with exactly these headings, given by our name for each."""
    aliases = {name: (heading,) for name, heading in headings.items()}
    sheet = find_sheet(text, source, aliases, set(headings).issubset)
    if sheet is None:
        raise InputError(f"expected the columns {', '.join(headings.values())}", source)
    if sheet.rows:
        lines = [row.line for row in sheet.rows]
        _require_whole_last_row(text, lines, sheet.rows[0].delimiter, source)
    return sheet


def _has_number(cells: list[str]) -> bool:
    return any(looks_numeric(cell.strip("*")) for cell in cells)


def _is_below_a_sentence(grid: Grid) -> bool:
    return grid.delimiter == " " and {len(cells) for _, cells in grid.rows} == {1}


def _by_shape(text: str, source: str) -> Grid:
    head = "\n".join(text.split("\n", _HEAD_LINES)[:_HEAD_LINES])
    for delimiter in _DELIMITERS + " ":
        lines = list(records(head, delimiter, source))
        rows = [cells for _, cells in lines if len(cells) > 1 and _has_number(cells)]
        # A comma in a title or within a number does not make the comma the delimiter.
        if 2 * len(rows) < sum(bool(re.search(r"\d", "".join(cells))) for _, cells in lines[2:]):
            continue
        for (_, words), (_, below) in pairwise(lines):
            if words in rows:
                break
            fits = len(words) == len(below) if delimiter == " " else len(words) > 1
            if fits and below in rows and (grid := _below(words, text, source)):
                return grid
        if rows:
            every = list(records(text, delimiter, source))
            first = next(index for index, (_, cells) in enumerate(every) if cells in rows)
            above = [(line, " ".join(cells)) for line, cells in every[:first]]
            return Grid([""] * max(map(len, rows)), 0, delimiter, every[first:], above)
    raise InputError("there is no table in it: expected headings above rows of numbers", source)


def _below(header: list[str], text: str, source: str) -> Grid | None:
    return find_grid(text, source, lambda cells, _: cells == header)


def _with_both_header_rows(grid: Grid, source: str) -> Grid:
    """Papers write a solver's name once, above its columns "Best" and "Time"."""
    first = grid.rows[0][1] if grid.rows else []
    if len(first) > 2 and not first[0] and not re.search(r"\d", "".join(first)):
        return grid._replace(header=_joined(grid.header, first), rows=grid.rows[1:])
    named = list(filter(None, grid.header))
    if grid.above and (len(set(named)) < len(named) or not grid.header[0]):
        for _, upper in records(grid.above[-1][1], grid.delimiter, source):
            if 1 < len(upper) <= len(grid.header):
                return grid._replace(header=_joined(upper, grid.header), above=grid.above[:-1])
    return grid


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell is saved as its text, followed by empty cells."""
    headings = []
    group = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        # The lower row may give units, with a dash for a column that has none.
        bottom = re.sub(r"^(s|ms|h)$", r"(\1)", bottom.strip("-"))
        headings.append(f"{group} {bottom}".strip() if bottom else top)
        group = group if bottom else ""
    return headings


def _require_whole_last_row(text: str, rows: list[int], delimiter: str, source: str) -> None:
    """A file that was cut off ends within a line, which has fewer cells than all before it."""
    lines = text.split("\n")
    if len(rows) < 2 or rows[-1] != len(lines):
        return
    *widths, last = (len(lines[row - 1].split(delimiter.strip(" ") or None)) for row in rows)
    if last < min(widths):
        cause = "the file ends within this row, so it seems cut off"
        raise InputError(f"{cause}; if nothing is missing, end the line", source, rows[-1])


def _from_json(document: Any, source: str) -> Grid:
    """An object within a row, such as `"ub": {"value": 5}`, gives the column `ub value`."""
    if not isinstance(document, list) or not all(isinstance(row, dict) for row in document):
        raise InputError("expected a JSON list with one object per row of the table", source)
    rows = []
    for record in document:
        cells = {}
        for key, value in record.items():
            for inner, cell in value.items() if isinstance(value, dict) else [("", value)]:
                cells[f"{key} {inner}".strip()] = "" if cell is None else str(cell)
        rows.append(cells)
    header = list(dict.fromkeys(key for row in rows for key in row))
    numbered = [(n, [row.get(key, "") for key in header]) for n, row in enumerate(rows, 1)]
    return Grid(header, 0, "", numbered, [])


class _HtmlRows(HTMLParser):
    """The text of the cells of each `<tr>`, with the line on which the row begins."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[int, list[str]]] = []
        self._is_in_cell = False
        self._spanned = 0

    @classmethod
    def as_csv(cls, html: str) -> str:
        """Rows keep their line numbers where they can, so that messages point into the file."""
        parser = cls()
        parser.feed(html)
        text = io.StringIO()
        written = 0
        for line, cells in parser._rows:
            text.write("\n" * (line - written - 1))
            csv.writer(text, lineterminator="\n").writerow(" ".join(c.split()) for c in cells)
            written = max(line, written + 1)
        return text.getvalue()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self._rows.append((self.getpos()[0], []))
            self._spanned = 0
        elif tag in ("td", "th") and self._rows:
            span = dict(attrs)
            if (span.get("rowspan") or "1") != "1":
                cause = "a cell spans several rows; copy the table to a spreadsheet and save it"
                raise InputError(cause, place=self.getpos()[0])
            self._rows[-1][1].extend([""] * (self._spanned + 1))
            columns = span.get("colspan") or "1"
            self._spanned = min(int(columns[:3]), 100) - 1 if columns.isdecimal() else 0
            self._is_in_cell = True
        elif tag in ("sup", "br"):  # a footnote's number must not become a digit of the value
            self.handle_data(" ^" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._is_in_cell = False

    def handle_data(self, data: str) -> None:
        if self._is_in_cell and self._rows[-1][1]:
            self._rows[-1][1][-1] += data
