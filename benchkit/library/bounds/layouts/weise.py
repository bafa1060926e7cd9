"""The table of thomasWeise/jsspInstancesAndResults, which cites a paper for each bound."""

import re

from benchkit.claims.bounds import Kind
from benchkit.library.bounds.grids import find_published_sheet
from benchkit.library.bounds.layouts.figures import Figure, Reading

_COLUMNS = {
    "instance": "inst.id",
    "lower": "inst.opt.bound.lower",
    "lower citation": "inst.opt.bound.lower.ref",
    "upper": "inst.bks",
    "upper citation": "inst.bks.ref",
}
# Taillard, "Benchmarks for basic scheduling problems", is of 1993.
_MISTYPED = {"T199BFBSP": "T1993BFBSP"}
_KINDS: tuple[Kind, ...] = ("lower", "upper")


def read_cited_bounds(text: str, source: str) -> Reading:
    """A bound has the year in its citation key, such as 1989 in `CP1989AAFSTJSP`."""
    sheet = find_published_sheet(text, source, _COLUMNS)
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        for kind in _KINDS:
            value = row.required(kind)
            citation = row.text(f"{kind} citation")
            years = re.findall(r"(?<=[A-Za-z])(?:19|20)\d\d", _MISTYPED.get(citation, citation))
            if years:
                figure = Figure(row.text("instance"), kind, value, min(years), line=row.line)
                reading.figures.append(figure)
            else:
                reading.unused.append(f"the {kind} bound in line {row.line}, which has no year")
    return reading
