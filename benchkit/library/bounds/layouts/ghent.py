"""The summary of a set on Ghent University's SolutionsUpdate.

A row gives the best bounds of an instance, each with the number of the submission that brought
it. The submissions are described below the rows, under `# Record sets:`.
"""

import re
from typing import NamedTuple

from benchkit.claims.bounds import Kind
from benchkit.formats.text.ignored import ignored_line
from benchkit.formats.text.sheets import Row, find_sheet
from benchkit.library.bounds.dates import DAY_FIRST, iso_date
from benchkit.library.bounds.layouts.figures import Figure, Reading, optimum, tidy_names
from benchkit.model.errors import InputError

_COLUMNS = {
    "Ref1": (),
    **{f"{bound} {part}": () for bound in ("LB", "UB", "OPT") for part in ("value", "ref")},
}
_LEAD_LINE = re.compile(r"line \d+ \(.(Title|Description|Number|Format)\b")
# Some record sets were pasted in with their byte-order mark, which may be garbled.
_DATE_LINE = re.compile(r'[^#\n]{0,4}# (Submission date|Date)"?[;,\t]([^;,\t]*)')
_AUTHOR_LINE = re.compile(r'[^#\n]{0,4}# Author\(s\)"?[;,\t](.*)')
_NOBODY = ("Several authors", "PSPLIB report")


class _Submission(NamedTuple):
    date: str = ""
    authors: str = ""


def read_summary(text: str, source: str) -> Reading:
    """A bound has the date and the authors of its submission.

    A submission's other date is that of its paper, and may be decades before the run was made.
    """
    rows_text, *rest = re.split(r'(?m)^"?# Record sets', text, maxsplit=1)
    sheet = find_sheet(rows_text, source, _COLUMNS, set(_COLUMNS).issubset, ragged=True)
    if sheet is None:
        raise InputError(f"expected the columns {', '.join(_COLUMNS)}", source)
    stated = re.search(r'(?m)^"?Number"?[;,\t]"?(\d+)', rows_text)
    if stated and int(stated[1]) != len(sheet.rows):
        cause = f"announces {stated[1]} instances, but has {len(sheet.rows)} rows"
        raise InputError(cause + "; it seems cut off" * (not rest), source)
    if not rest:
        raise InputError("no record sets follow the rows, so the table seems cut off", source)
    reading = Reading(unused=["the heading", "the times and indicators", "the papers"])
    reading.stray += [p for p in sheet.ignored if p.startswith("line") and not _LEAD_LINE.match(p)]
    submissions = _submissions(rest[0], rows_text.count("\n") + 1, source, reading)
    reading.date = max((one.date for one in submissions.values()), default="")
    for row in sheet.rows:
        reading.figures += _figures(row, submissions)
    return reading


def stated_dates(text: str) -> dict[str, str]:
    """The texts after `# Date` and `# Submission date`, by these words."""
    found = filter(None, map(_DATE_LINE.match, text.split("\n")))
    return {line[1]: line[2].strip('" ') for line in found}


def submission_date(stated: dict[str, str]) -> str:
    """The paper's date stands in where none is given. In Ghent, 11/09/2026 is in September."""
    submitted = iso_date(stated.get("Submission date", ""), [DAY_FIRST])
    return submitted or iso_date(stated.get("Date", ""), [DAY_FIRST])


def _submissions(
    text: str, first_line: int, source: str, reading: Reading
) -> dict[str, _Submission]:
    record_sets: dict[str, tuple[int, dict[str, str]]] = {}
    stated: dict[str, str] = {}
    for number, line in enumerate(text.split("\n")[1:], first_line + 1):
        if opening := re.match(r'"?ID"?[;,\t]"?(\d+)', line):
            stated = {}
            record_sets[opening[1]] = (number, stated)
        elif named := _AUTHOR_LINE.match(line):
            authors = tidy_names(named[1].strip('";,\t\r '))
            stated["authors"] = "" if authors in _NOBODY else authors
        elif "#" in line[:5]:
            stated |= stated_dates(line)
        elif re.search(r"\w", line):
            reading.stray.append(ignored_line(number, line))
    if "Submission date" not in stated:
        raise InputError("the last record set is not whole, so the table seems cut off", source)
    submissions = {}
    for key, (number, stated) in record_sets.items():
        try:
            submissions[key] = _Submission(submission_date(stated), stated.get("authors", ""))
        except InputError as error:
            raise InputError(f"in record set {key}, {error.cause}", source, number) from None
    return submissions


def _figures(row: Row, submissions: dict[str, _Submission]) -> list[Figure]:
    name = row.text("Ref1")
    figures: list[Figure] = []
    for bound in ("LB", "UB", "OPT"):
        value = row.required(f"{bound} value")
        if value == 0:  # none is recorded
            continue
        # A word in place of a number, such as CPM, names a bound that the site computed.
        submission = row.text(f"{bound} ref")
        if submission.isdecimal() and submission != "0" and submission not in submissions:
            raise row.error(f"record set {submission} is missing, so the table seems cut off")
        date, holder = submissions.get(submission, _Submission())
        if bound == "OPT":
            figures += optimum(name, value, row.line, date, holder)
        else:
            kind: Kind = "lower" if bound == "LB" else "upper"
            figures.append(Figure(name, kind, value, date, line=row.line, holder=holder))
    return figures
