"""What every reader of bounds returns, and what the readers of line-by-line tables share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from benchkit.claims.bounds import Kind
from benchkit.formats.text.ignored import ignored_line
from benchkit.library.bounds.dates import iso_date
from benchkit.model.errors import InputError, quoted


class Figure(NamedTuple):
    """A bound as a table gives it, before its instance is looked up.

    `holder` is whoever found the bound, where a publisher's table says so.
    """

    name: str
    kind: Kind
    value: float | None
    date: str = ""
    source: str = ""
    line: int = 0
    holder: str = ""


@dataclass
class Reading:
    """The figures of a table, and phrases for the user that name all the rest of it.

    `unused` is what the layout always has beside its bounds, and `stray` is what it should not
    have. `date` is the table's own, for figures that have none.
    """

    figures: list[Figure] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    stray: list[str] = field(default_factory=list)
    date: str = ""


def optimum(
    name: str, value: int | None, line: int, date: str = "", holder: str = ""
) -> list[Figure]:
    """A proved result as bounds. None means that there is no schedule."""
    if value is None:
        return [Figure(name, "infeasible", None, date, line=line, holder=holder)]
    return [
        Figure(name, "lower", value, date, line=line, holder=holder),
        Figure(name, "upper", value, date, line=line, holder=holder),
    ]


def tidy_names(text: str) -> str:
    """A list of authors. A column of fixed width may have cut it off after a comma or an "and".

    >>> tidy_names(" A. Schutt,  T. Feydy, and ")
    'A. Schutt, T. Feydy'
    """
    return " ".join(text.split()).removesuffix(" and").rstrip(" ,&/")


def date_on_line(text: str, source: str, line: int) -> str:
    """An ISO date, or an error that names the line."""
    try:
        return iso_date(text)
    except InputError as error:
        raise InputError(error.cause, source, line) from None


class RowShape(NamedTuple):
    """A line that matches `start` is a row, and must match `whole`. `holds` says so in words."""

    start: str
    whole: str
    holds: str


def rows_in(
    text: str, source: str, shape: RowShape, reading: Reading
) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The number and the groups of each row. Every other line with content goes into `reading`."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r"[^\W_]", line)
    ]
    rows = [index for index, (_, line) in enumerate(lines) if re.match(shape.start, line)]
    if not rows:
        raise InputError(f"no line has {shape.holds}", source)
    for part, what in ((lines[: rows[0]], "heading"), (lines[rows[-1] + 1 :], "notes")):
        if part:
            span = f"lines {part[0][0]} to {part[-1][0]}" if part[1:] else f"line {part[0][0]}"
            reading.unused.append(f"the {what} in {span}")
    for number, line in lines[rows[0] : rows[-1] + 1]:
        if not re.match(shape.start, line):
            reading.stray.append(ignored_line(number, line))
        elif found := re.fullmatch(shape.whole, line):
            yield number, found.groups("")
        else:
            cut_off = "; the table seems cut off" * (number == lines[-1][0])
            cause = f"expected {shape.holds}, not {quoted(' '.join(line.split()), 50)}"
            raise InputError(cause + cut_off, source, number)
