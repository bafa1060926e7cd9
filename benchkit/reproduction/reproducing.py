"""Runs, measures and judges a published table."""

from pathlib import Path

from benchkit.reproduction.experiments import Done, Options, carry_out, faults_at
from benchkit.reproduction.measures import Measured
from benchkit.reproduction.pages import require_free_pages, write_pages
from benchkit.reproduction.published import PublishedTable, Row
from benchkit.reproduction.records import (
    needs_spread,
    protocol_of,
    rows_with_spread,
    stored_spreads,
    write_record,
)
from benchkit.reproduction.spread import Spread, measure_spread
from benchkit.reproduction.verdicts import JudgedRow, Reproduction, judge


def reproduce_table(
    table: PublishedTable,
    output: Path | None,
    quick: bool,
    jobs: int | None,
    cluster: str | None,
    rerun: str | None = None,
) -> Reproduction:
    """Makes the runs that are missing from `output`, and writes the page beside them."""
    return reproduce_with(table, Options(output, quick, jobs, cluster, rerun))


def reproduce_with(table: PublishedTable, options: Options, record: bool = False) -> Reproduction:
    """With `record`, the spreads are measured anew, and all is kept beside the table's file."""
    folder = options.folder(table)
    require_free_pages(folder / "reproduction.html")
    stored = {} if record else stored_spreads(table)
    done = {name: carry_out(table, name, options, folder) for name in _own_experiments(table)}
    is_subset = any(one.is_subset for one in done.values())
    for row in filter(needs_spread, table.rows):
        is_known = done[row.experiment or ""].is_subset or protocol_of(table, row) in stored
        if row.spread_from and row.spread_from not in done and not is_known:
            whole = options._replace(quick=False)
            done[row.spread_from] = carry_out(table, row.spread_from, whole, folder)
    rows = []
    for index, row in enumerate(table.rows):
        with faults_at(table, "rows", index):
            rows.append(_judged(table, row, done, stored))
    audited = sum(int(one.runs["audit"].count()) for one in done.values())
    limits = {name: one.limit for name, one in done.items()}
    result = Reproduction(table, rows, is_subset, audited, folder / "reproduction.html", limits)
    write_pages(result)
    if record:
        solvers = {name: version for one in done.values() for name, version in one.solvers.items()}
        is_capped = any(one.is_capped for one in done.values())
        write_record(result, solvers, options.cpu_limit if is_capped else None)
    return result


def _own_experiments(table: PublishedTable) -> list[str]:
    """All but those that serve only for a spread or for a ranking."""
    aside = {row.spread_from for row in table.rows}
    aside |= {column.row.experiment for column in table.columns}
    aside -= {row.experiment for row in table.rows}
    return [name for name in table.experiments if name not in aside]


def _judged(
    table: PublishedTable, row: Row, done: dict[str, Done], stored: dict[str, Spread]
) -> JudgedRow:
    if not row.is_measured:
        return judge(row, Measured(), False)
    basis = done[row.experiment or ""]
    measured = basis.measure(row)
    spread = stored.get(protocol_of(table, row))
    if needs_spread(row) and not (spread or basis.is_subset):
        sample = done[row.spread_from or row.experiment or ""].runs_for(row)
        if len(sample):
            spread = measure_spread(row, basis.runs_for(row), sample, rows_with_spread(table))
    return judge(row, measured, basis.is_subset, spread, basis.is_capped)
