"""PSPLIB's three tables. A row names its instance by parameter and number, after the set's name."""

import re

from benchkit.library.bounds.layouts.figures import (
    Figure,
    Reading,
    RowShape,
    date_on_line,
    optimum,
    rows_in,
    tidy_names,
)
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.model.errors import InputError

_INFEASIBLE = 16384
_GAP = r"[,\s]+"  # the tables of j12 to j18 have stray commas
_START = rf"\d+({_GAP}\d|[,\s]*$)"
_KEY_AND_VALUE = rf"(\d+){_GAP}(\d+){_GAP}(\d{{1,9}})"
_OPTIMA = RowShape(
    _START,
    rf"{_KEY_AND_VALUE}{_GAP}[\d.]+[,\s]*",
    "parameter, instance, makespan and time",
)
_HEURISTICS = RowShape(
    _START,
    rf"{_KEY_AND_VALUE}\s+(\S.*?\d{{4}})(\s.*)?",
    "parameter, instance, makespan and date",
)
_LOWER_BOUNDS = RowShape(
    _START,
    rf"{_KEY_AND_VALUE}\s+(\d{{1,9}})(?:\s*(\*)|(?=\s+[^\d\s])|$)(.*)",
    "parameter, instance, upper bound and lower bound",
)


def _prefix(home: InstanceSet) -> str:
    return home.id.partition("/")[2].removesuffix("mm")


def require_same_set(text: str, source: str, home: InstanceSet) -> None:
    """The rows of one set's table fit another set as well, so only the heading can tell.

    The catalog's tables are exempt: that of n0 was published with the heading of c15.
    """
    stated = re.search(r"Instance Set\s*:\s*(\w+)|(\w+)hrs\.[sm]m", text[:5000])
    if stated is None:
        return
    name = (stated[1] or stated[2]).lower()
    if re.search(r"(?i)Type\s*:\s*mm|hrs\.mm", text[:5000]):
        name += "mm"
    if name != home.id.partition("/")[2]:
        raise InputError(f"is the table of {name}, not of {home.id}", source)


def read_optima(text: str, source: str, home: InstanceSet) -> Reading:
    """The `opt` tables, which have one date and one list of authors for all rows."""
    reading = Reading(unused=["the CPU times"])
    prefix = _prefix(home)
    if dated := re.search(r"(?m)^Date\s*:(.*)", text):
        reading.date = date_on_line(dated[1], source, text.count("\n", 0, dated.start()) + 1)
    named = re.search(r"(?mi)^Authors?'?s? Names?[ \t]*:(.*)", text)
    holder = tidy_names(named[1]) if named else ""
    for line, (parameter, number, makespan) in rows_in(text, source, _OPTIMA, reading):
        value = None if int(makespan) == _INFEASIBLE else int(makespan)
        reading.figures += optimum(f"{prefix}{parameter}_{number}", value, line, holder=holder)
    return reading


def read_heuristics(text: str, source: str, home: InstanceSet) -> Reading:
    """The `hrs` tables, which date each makespan by the day on which it was sent in."""
    reading = Reading()
    for line, groups in rows_in(text, source, _HEURISTICS, reading):
        parameter, number, makespan, stamp, authors = groups
        name = f"{_prefix(home)}{parameter}_{number}"
        date = date_on_line(stamp, source, line)
        holder = tidy_names(authors)
        reading.figures.append(Figure(name, "upper", int(makespan), date, line=line, holder=holder))
    return reading


def read_lower_bounds(text: str, source: str, home: InstanceSet) -> Reading:
    """The `lb` tables. They list only some instances, so their closing rule shows them whole."""
    reading = Reading()
    line = 0
    for line, groups in rows_in(text, source, _LOWER_BOUNDS, reading):
        parameter, number, upper, lower, star, authors = groups
        if star and lower != upper:
            raise InputError(f"a star marks an optimum, but {lower} is not {upper}", source, line)
        name = f"{_prefix(home)}{parameter}_{number}"
        holder = tidy_names(authors)  # of the lower bound only
        reading.figures.append(Figure(name, "lower", int(lower), line=line, holder=holder))
        reading.figures.append(Figure(name, "upper", int(upper), line=line))
    if not any(rest.lstrip().startswith("===") for rest in text.split("\n")[line:]):
        raise InputError("no rule follows the last row, so the table seems cut off", source, line)
    return reading
