"""Tables of text, and their forms for papers. A user's text stays text in each."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")
_LATEX = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # after a row's end these would be options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


class Table(NamedTuple):
    """The first `labels` columns are words, set flush left; the others are figures.

    `name` is its label in LaTeX and its anchor on a page. `bold` has the row and column of each
    best value.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1
    name: str = ""
    bold: frozenset[tuple[int, int]] = frozenset()

    def __str__(self) -> str:
        return as_text(self).removesuffix("\n")


def with_best(table: Table, least: Iterable[int] = (), greatest: Iterable[int] = ()) -> Table:
    """Marks the best figure of these columns, as it is printed. Where all agree, none is best."""
    bold = set()
    for columns, choose in ((least, min), (greatest, max)):
        for column in columns:
            cells = [row[column] for row in table.rows]
            if len(set(cells)) > 1:
                best = choose(filter(None, cells), key=float)
                bold |= {(row, column) for row, cell in enumerate(cells) if cell == best}
    return table._replace(bold=frozenset(bold))


def slug(text: str) -> str:
    """What is safe of a name in a LaTeX label, in a URL and on the command line.

    >>> slug("Mean % by RS")
    'mean-by-rs'
    """
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")


def figure(value: float | None, digits: int = 2) -> str:
    """A number with fixed decimals; empty if there is none."""
    return "" if value is None or math.isnan(value) else f"{value:z.{digits}f}"


def plain(value: float | None) -> str:
    """A number with no more decimals than it has; empty if there is none."""
    return "" if value is None or math.isnan(value) else f"{value:.15g}"


def counted(count: int, thing: str) -> str:
    """`1 run`, or `1,200 runs`."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    """Without line breaks, and without what a terminal would take for a command."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def as_text(table: Table) -> str:
    """Aligned columns, for a terminal."""
    rows = [[one_line(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if index < table.labels else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
    return "\n".join([*lines, *filter(None, [one_line(table.note)])]) + "\n"


def as_markdown(table: Table) -> str:
    """A heading and a table in GitHub's Markdown."""

    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&$~!#])", r"\\\1", one_line(text))

    rule = [":--" if index < table.labels else "--:" for index in range(len(table.header))]
    rows = [map(escaped, table.header), rule, *(map(escaped, row) for row in table.rows)]
    body = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"### {escaped(table.title)}\n\n{body}" + f"\n{escaped(table.note)}\n" * bool(table.note)


def latex_text(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return "".join(_LATEX.get(symbol, symbol) for symbol in one_line(text))


def as_latex(table: Table) -> str:
    """A float with a caption and the label `tab:NAME`. It needs the package booktabs."""

    def cell(text: str, is_bold: bool) -> str:
        if text[:1] == "-" and _NUMBER.fullmatch(text):  # a hyphen is no minus sign
            return f"$\\mathbf{{{text}}}$" if is_bold else f"${text}$"
        return f"\\textbf{{{latex_text(text)}}}" if is_bold else latex_text(text)

    def line(row: Sequence[str], number: int = -1) -> str:
        cells = (cell(text, (number, column) in table.bold) for column, text in enumerate(row))
        return " & ".join(cells) + " \\\\"

    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    caption = latex_text(f"{table.title}. {table.note}".strip())
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{caption}}}",
        rf"\label{{tab:{table.name or slug(table.title)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        line(table.header),
        r"\midrule",
        *(line(row, number) for number, row in enumerate(table.rows)),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(table: Table) -> str:
    """An apostrophe goes before what a spreadsheet would run as a formula.

    >>> print(as_csv(Table("", ["Solver", "Mean"], [["=1+1", "-0.5"]])), end="")
    Solver,Mean
    '=1+1,-0.5
    """

    def guarded(text: str) -> str:
        runs = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
        return "'" * runs + one_line(text)

    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(
        map(guarded, row) for row in (table.header, *table.rows)
    )
    return file.getvalue()


EXTENSIONS = {"html": ".html", "latex": ".tex", "markdown": ".md", "csv": ".csv"}
WRITERS: dict[str, Callable[[Table], str]] = {
    "latex": as_latex,
    "markdown": as_markdown,
    "csv": as_csv,
}


def form_of(suffix: str) -> str:
    """The form that a file's extension asks for. Any other extension gets the page."""
    return next((form for form, known in EXTENSIONS.items() if known == suffix.lower()), "html")


def no_record_text(instances: str, caveat: str) -> str:
    """Say that a value which beats the best known one is not a record, and what it does beat."""
    return f"On {instances}, the result is better than {caveat}. That is not a record."
