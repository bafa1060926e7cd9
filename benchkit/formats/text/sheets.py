"""Tables as spreadsheets save them: any delimiter, a title above, blank and padded rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from benchkit.formats.text.headings import heading_key
from benchkit.formats.text.ignored import ignored_column, ignored_line
from benchkit.formats.text.numerals import is_absent, whole_number
from benchkit.model.errors import InputError, quoted

DELIMITERS = ",;\t| "
_HEADER_WITHIN = 50
_COMMENT_OR_RULE = re.compile(r"#( |$)|[-=_*+:| ]{3,}$")
_NO_CONTENT = re.compile(r"[\W_]*$|sep=.$")


class Grid(NamedTuple):
    """A table with its headings as they were written. Rows and lines come with their numbers."""

    header: list[str]
    line: int
    delimiter: str
    rows: list[tuple[int, list[str]]]
    above: list[tuple[int, str]]


class Row(NamedTuple):
    """`cells` is by our name of the column; `rest` is what lies beyond the last named one."""

    source: str
    line: int
    cells: dict[str, str]
    rest: list[str]
    delimiter: str

    def text(self, column: str) -> str:
        """Empty if the row has no such cell."""
        return self.cells.get(column, "")

    def number(self, column: str) -> int | None:
        """None for an empty cell."""
        word = self.text(column)
        return None if is_absent(word) else self.convert(word, column)

    def required(self, column: str) -> int:
        """The whole number in a cell that must not be empty."""
        if (value := self.number(column)) is None:
            raise self.error(f"the {column} is missing")
        return value

    def convert(self, word: str, what: str) -> int:
        """A word of this row as a whole number. `what` names it in an error."""
        try:
            return whole_number(word)
        except ValueError as error:
            raise self.error(f"the {what} {quoted(word, 30)} {error}") from None

    def error(self, cause: str) -> InputError:
        """An error that points at this row."""
        return InputError(cause, self.source, self.line)


class Sheet(NamedTuple):
    """A table by our names of its columns.

    `ignored` has a phrase for each other column and each line above the header.
    """

    columns: frozenset[str]
    rows: list[Row]
    ignored: tuple[str, ...] = ()


def find_grid(
    text: str,
    source: str,
    is_header: Callable[[list[str], str], bool],
    within: int = _HEADER_WITHIN,
) -> Grid | None:
    """The table below the first line that `is_header`, given its cells and their delimiter."""
    lines = text.split("\n", within)
    for index, line in enumerate(lines[:within]):
        for delimiter in DELIMITERS if re.search(r"[^\W\d_]", line) else ():
            first = next(records(line.lstrip("# "), delimiter, source, index), None)
            if first is None or not is_header(header := first[1], delimiter):
                continue
            below = records("\n".join(lines[index + 1 :]), delimiter, source, index + 1)
            rows = [row for row in below if row[1] != header]
            numbered = enumerate(lines[:index], 1)
            above = [(number, line) for number, line in numbered if not _NO_CONTENT.match(line)]
            return Grid(header, index + 1, delimiter, rows, above)
    return None


def find_sheet(
    text: str,
    source: str,
    aliases: Mapping[str, tuple[str, ...]],
    suffices: Callable[[set[str]], bool],
    ragged: bool = False,
) -> Sheet | None:
    """The table below the first line whose columns suffice; None if there is no such line.

    Only in a `ragged` table may a row have more cells than the header.
    """
    known = {
        heading_key(alias): name for name, others in aliases.items() for alias in (name, *others)
    }

    def columns_of(header: list[str]) -> set[str]:
        return {known[key] for key in map(heading_key, header) if key in known}

    grid = find_grid(text, source, lambda header, _: suffices(columns_of(header)))
    if grid is None:
        return None
    names = [known.get(heading_key(cell)) for cell in grid.header]
    _require_single(names, grid.header, source, grid.line)
    rows = [_row(source, *record, names, ragged, grid.delimiter) for record in grid.rows]
    ignored = [ignored_line(*line) for line in grid.above if not line[1].lstrip().startswith("#")]
    for index, name in enumerate(names):
        if name is None and any(any(cells[index : index + 1]) for _, cells in grid.rows):
            ignored.append(ignored_column(grid.header[index], index + 1))
    return Sheet(frozenset(columns_of(grid.header)), rows, tuple(ignored))


def _require_single(names: list[str | None], header: list[str], source: str, line: int) -> None:
    for name in filter(None, names):
        if names.count(name) > 1:
            both = " and ".join(quoted(h) for h, n in zip(header, names, strict=True) if n == name)
            raise InputError(f"the columns {both} both give the {name}; keep one", source, line)


def records(
    text: str, delimiter: str, source: str, before: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line with content. `before` lines precede the text."""
    csv.field_size_limit(2**27)
    if delimiter == " ":
        text = text.replace("\t", " ")
    elif delimiter == "|":  # Markdown opens each row with a bar
        text = re.sub(r"(?m)^[ \t]*\|", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = list(map(str.strip, record))
            while cells and not cells[-1]:
                cells.pop()
            if cells and (cells[0].isalnum() or not _COMMENT_OR_RULE.match(cells[0])):
                yield before + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", source, before + reader.line_num) from None


def _row(
    source: str, line: int, cells: list[str], names: list[str | None], ragged: bool, delimiter: str
) -> Row:
    if len(cells) > len(names) and not ragged:
        cause = f"the row has {len(cells)} cells, but the header has {len(names)}"
        raise InputError(cause, source, line)
    named = {name: cell for name, cell in zip(names, cells, strict=False) if name}
    return Row(source, line, named, cells[len(names) :], delimiter)
