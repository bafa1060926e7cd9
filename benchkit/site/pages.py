"""The site's pages, each as its sentences, its tables, and one list that sorts and filters."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.campaign.records import new_records
from benchkit.claims.bounds import BestKnown, Bound
from benchkit.library.entry import Entry
from benchkit.report.tables import Table, counted, slug
from benchkit.report.writing import Report
from benchkit.reproduction.summary import measured_tables
from benchkit.site.instances import key_of, link_to

STANDINGS = (
    "Certified: a checked schedule has this value. Computed: derived from the instance. Proved: a"
    " solver says that it has proved it. Claimed: a table says so, and nothing here backs it."
    " Provisional: benchkit's own value, with no proof and no current table."
    " Beating it is not a record."
)
_BOUNDS = ("Lower", "Its standing", "Upper", "Its standing")


class Known(NamedTuple):
    """An instance with its bounds."""

    entry: Entry
    bounds: BestKnown


class Page(NamedTuple):
    """`grid` has a `header`, `rows`, and `links`: an address for the first cell of each row.

    The first `headlines` of the `lines` are set large.
    """

    title: str
    lines: Sequence[str] = ()
    grid: dict[str, Any] | None = None
    tables: Sequence[Table] = ()
    link: tuple[str, str] | None = None
    headlines: int = 1


def file_of_set(name: str) -> str:
    """The page of a set."""
    return f"set-{slug(name)[-60:]}-{key_of(name)[:6]}.html"


def index_page(sets: dict[str, list[Known]]) -> Page:
    """The sets, with how much of each is settled and certified."""
    everything = [known for own in sets.values() for known in own]
    total, still_open, _, certified = _counts(everything)
    rows = [[name, _about(own).get("description", ""), *_counts(own)] for name, own in sets.items()]
    header = ["Set", "Description", "Instances", "Open", "With a schedule", "Certified"]
    lines = [
        f"{counted(total, 'instance')} in {counted(len(sets), 'set')}, of which {still_open:,} are"
        f" open. For {certified:,}, a checked schedule stands behind the best known value.",
        STANDINGS,
    ]
    grid = {"header": header, "rows": rows, "links": list(map(file_of_set, sets))}
    return Page("Scheduling benchmarks", lines, grid)


def set_page(name: str, own: list[Known]) -> Page:
    """A set's instances with their bounds, and the sources of those."""
    total, still_open, scheduled, certified = _counts(own)
    about = _about(own)
    lines = [
        f"{counted(total, 'instance')}: {still_open:,} open, {scheduled:,} with a checked schedule,"
        f" {certified:,} of them at the best known value.",
        *(f"{key.capitalize()}: {text}" for key, text in about.items() if text),
        STANDINGS,
    ]
    factors = list(dict.fromkeys(factor for known in own for factor in known.entry.factors))
    rows = [
        [entry.name, bounds.status, *_figures(entry, bounds), *map(entry.factors.get, factors)]
        for entry, bounds in own
    ]
    return Page(
        name,
        lines,
        _grid(["Instance", "Status", "n", "m", *_BOUNDS, *factors], rows, own),
        [_sources(own)],
    )


def open_page(everything: list[Known]) -> Page:
    """The instances whose bounds do not meet."""
    still_open = [known for known in everything if known.bounds.status == "open"]
    rows = [[entry.id, _gap(bounds), *_figures(entry, bounds)] for entry, bounds in still_open]
    lines = [
        f"{counted(len(rows), 'instance')} with a gap between the bounds, or with no schedule.",
        "The gap is the distance between the bounds, in percent of the best known value.",
    ]
    header = ["Instance", "Gap %", "n", "m", *_BOUNDS]
    return Page("Open instances", lines, _grid(header, rows, still_open))


def records_page(everything: list[Known]) -> Page:
    """The checked schedules that beat the published tables."""
    by_id = {known.entry.id: known for known in everything}
    records = [r for r in new_records([entry for entry, _ in everything]) if r.entry.id in by_id]
    rows = []
    for entry, line, previous, verdict in records:
        published = "infeasible" if previous.value is None else previous.value
        credit = line.bound(entry.summary.sense).credit
        rows.append([entry.id, verdict, line.value, published, credit, previous.credit])
    true_records = sum(record.verdict == "record" for record in records)
    lines = [
        f"{counted(true_records, 'record')}. A record is a checked schedule that beats a current"
        " table, and every other value in the catalog."
    ]
    if others := len(records) - true_records:
        lines.append(
            f"{counted(others, 'schedule')} only beat a table that is out of date."
            " Later papers may have these values or better ones."
        )
    header = ["Instance", "It is", "Value", "Published", "Found by", "Published in"]
    return Page("Records", lines, _grid(header, rows, [by_id[r.entry.id] for r in records]))


def tables_page() -> Page:
    """The published tables, with the figures that were last measured."""
    lines = ["Printed beside measured. `benchkit reproduce NAME` runs a table again."]
    return Page("Published tables", lines, tables=measured_tables())


def leaderboard_page(report: Report, folders: Sequence[Path]) -> Page:
    """The ranking of the runs in these folders, and how they were made."""
    findings = report.findings
    runs = report.evidence.runs.fillna({"solver_version": "", "budget": ""})
    protocol = [
        [
            str(entrant),
            own["budget"].iloc[0],
            own["solver_version"].iloc[0],
            str(own["seed"].nunique()),
            f"{len(own):,}",
        ]
        for entrant, own in runs.groupby("entrant", sort=False)
    ]
    sizes = runs.groupby("set", sort=False)["instance"].nunique()
    processors = sorted({str(machine.get("processor")) for machine in report.evidence.machines})
    method = (
        f"Instances: {', '.join(f'{count:,} of {name}' for name, count in sizes.items())}."
        f" Processors: {', '.join(processors) or 'not recorded'}."
        f" From {counted(len(folders), 'folder')} of runs."
    )
    header = ["Solver", "Budget", "Version", "Seeds", "Runs"]
    tables = [findings.main_table(), report.details.test_table()]
    tables.append(Table("Protocol", header, protocol, method, labels=3))
    headlines = findings.headlines()
    answer = [*headlines, findings.significance(), findings.validity()[1]]
    lines = [*filter(None, answer), *report.evidence.notes]
    return Page(
        "Leaderboard", lines, None, tables, ("The whole report", "report.html"), len(headlines)
    )


def _about(own: list[Known]) -> dict[str, str]:
    if (home := own[0].entry.home) is None:
        return {}
    description = home.definition.get("description", "")
    return {"description": description, "cite": home.citation, "terms": home.terms}


def _counts(own: list[Known]) -> list[int]:
    return [
        len(own),
        sum(bounds.status == "open" for _, bounds in own),
        sum(bounds.certificate is not None for _, bounds in own),
        sum(bounds.certified for _, bounds in own),
    ]


def _figures(entry: Entry, bounds: BestKnown) -> list[object]:
    return [
        *(entry.summary.n, entry.summary.m),
        *(bounds.lower_bound, _standing(bounds, bounds.lower)),
        *(bounds.upper_bound, _standing(bounds, bounds.upper)),
    ]


def _standing(known: BestKnown, bound: Bound | None) -> str | None:
    return "provisional" if known.is_provisional and bound == known.best else known.standing(bound)


def _gap(bounds: BestKnown) -> float | None:
    if bounds.best is None or bounds.lower_bound is None or bounds.upper_bound is None:
        return None
    return round(100 * (bounds.upper_bound - bounds.lower_bound) / abs(bounds.best.value or 1), 2)


def _grid(header: list[str], rows: list[list[Any]], own: list[Known]) -> dict[str, Any]:
    return {"header": header, "rows": rows, "links": [link_to(entry) for entry, _ in own]}


def _sources(own: list[Known]) -> Table:
    """A solver's seeds and days would make a row each, so a source stands once, with its span."""
    given: Counter[str] = Counter()
    standing: Counter[str] = Counter()
    dates: dict[str, set[str]] = {}
    for _, bounds in own:
        for bound in bounds.records:
            source = bound.source.partition(", seed")[0]
            given[source] += 1
            standing[source] += bound in (bounds.lower, bounds.upper, bounds.infeasible)
            dates.setdefault(source, set()).update(filter(None, [bound.date]))
    rows = [
        [_span(dates[source]), source, f"{given[source]:,}", f"{standing[source]:,}"]
        for source in sorted(given, key=lambda source: min(dates[source], default=""))
    ]
    note = "An instance's page has the history of its own bounds."
    return Table(
        "Sources", ["Dates", "Source", "Bounds", "Cited as the best"], rows, note, labels=2
    )


def _span(dates: set[str]) -> str:
    return " to ".join(dict.fromkeys([min(dates), max(dates)])) if dates else ""
