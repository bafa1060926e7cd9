"""Two tables that have Taillard's flow shops under other rules, and names of their own for them."""

import re

from benchkit.formats.text.sheets import find_grid
from benchkit.library.bounds.grids import find_published_sheet
from benchkit.library.bounds.layouts.figures import Figure, Reading, RowShape, rows_in
from benchkit.library.bounds.table_names import FLOW_SHOP_NAMES
from benchkit.model.errors import quoted

_BEST_KNOWN = "Best known solution value"
_BEST_OF_A_PAPER = re.compile(r"([a-z]+(\d{4}) \(\w+\)) / Best")
_NUMBERED_ROW = RowShape(
    r"(?:NW-PFSP|NPFSP),",
    r"([\w-]+),(\w+),(\d{1,9})\.txt,(\d{1,15})",
    "a problem, a category, a numbered file and a value",
)


def read_by_method(text: str, source: str) -> Reading:
    """A table of fontanf/shopschedulingsolver. Each paper's best value has the paper's year."""
    grid = find_grid(text, source, lambda header, _: _BEST_KNOWN in header)
    papers = filter(None, map(_BEST_OF_A_PAPER.fullmatch, grid.header if grid else ()))
    credits = {_BEST_KNOWN: ("", ""), **{paper[0]: (paper[2], paper[1]) for paper in papers}}
    sheet = find_published_sheet(text, source, {name: name for name in ["Path", *credits]})
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        if (name := FLOW_SHOP_NAMES.get(row.text("Path"))) is None:
            raise row.error(f"{quoted(row.text('Path'))} is none of Taillard's flow shops")
        for column, (year, paper) in credits.items():
            if (value := row.number(column)) is not None:
                reading.figures.append(Figure(name, "upper", value, year, paper, row.line))
    return reading


def read_numbered(text: str, source: str) -> Reading:
    """The best known values of PyJobShop/Experiments, with names such as `NW-PFSP/Taillard/001`."""
    reading = Reading(unused=["the other problems"])
    for line, cells in rows_in(text, source, _NUMBERED_ROW, Reading()):
        name = f"{cells[0]}/{cells[1]}/{int(cells[2]):03}"
        reading.figures.append(Figure(name, "upper", int(cells[3]), line=line))
    return reading
