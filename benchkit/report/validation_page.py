"""The outcome of a validation as files: one page that stands alone, Parquet, and certificates."""

from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from benchkit.files import replacing, write_file
from benchkit.harness.store.names import safe_name
from benchkit.library import outputs
from benchkit.library.certificates.lines import Credit
from benchkit.report.tables import Table, plain
from benchkit.report.validation_text import headline, remarks
from benchkit.validation.certificates import certificate_text
from benchkit.validation.outcome import Validation

_TEXTS = (
    "source",
    "instance",
    "outcome",
    "reason",
    "claimed_status",
    "comparison",
    "audit",
    "certificate",
    "reading",
    "best_known_standing",
    "solver",
)
_NUMBERS = ("objective", "claimed", "claimed_bound", "best_known")
_SHOWN = (
    "instance",
    "outcome",
    "objective",
    "claimed",
    "best_known",
    "best_known_standing",
    "comparison",
)
_WORST_FIRST = ("false", "without a schedule", "confirmed")

Rows = list[dict[str, Any]]


def is_page(output: Path) -> bool:
    """Whether the user asks for the page alone, and not for a folder."""
    return output.suffix.lower() in (".html", ".htm") and not output.is_dir()


def write_validation(
    validation: Validation,
    title: str,
    output: Path,
    reference: str | None = None,
    credit: Credit | None = None,
) -> Path:
    """Gives the path of the page. `credit` goes into the certificates."""
    if not is_page(output):
        outputs.require_replaceable(output / "validation.html", outputs.PAGE)
        if (table := output / "validation.parquet").exists() and not outputs.is_own_parquet(table):
            outputs.refuse_existing(table)
        _write_certificates(validation, output / "certificates", credit)
    rows = [vars(entry) for entry in validation.entries]
    rows += [{"instance": name, "outcome": "missing"} for name in validation.missing]
    page = output
    if not is_page(output):
        _write_parquet(rows, output / "validation.parquet")
        page = output / "validation.html"
    write_file(page, _page(validation, rows, title, reference))
    return page


def _write_certificates(validation: Validation, folder: Path, credit: Credit | None) -> None:
    for judged, entry, verdict, known in validation.records:
        name = safe_name(entry.id if entry.home else entry.name)
        path = folder / f"{name}.{entry.short_digest[:8]}.{verdict.objective}.json"
        write_file(path, certificate_text(entry, verdict, known, credit))
        judged.certificate = str(path)


def _write_parquet(rows: Rows, path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {name: pa.array([row.get(name) for row in rows], pa.string()) for name in _TEXTS}
    for name in _NUMBERS:
        values = [None if row.get(name) is None else float(row[name]) for row in rows]
        columns[name] = pa.array(values, pa.float64())
    with replacing(path) as scratch:
        pq.write_table(pa.table(columns, metadata={"format_version": "1"}), scratch)


def _page(validation: Validation, rows: Rows, title: str, reference: str | None) -> str:
    from benchkit.report.page import render

    bounds = f"the bounds of {reference}" if reference else "its stored bounds"
    method = (
        f"Checked on {date.today().isoformat()} by benchkit {version('benchkit-scheduling')},"
        f" against {bounds}. Every objective is computed from the schedule; none is taken from"
        " a file."
    )
    return render(
        "verdict.html",
        title,
        {},
        _grid(validation, rows),
        headline=headline(validation),
        lines=[*remarks(validation), ("note", method)],
        tables=[_faults(validation), _claims(validation), _records(validation)],
    )


def _grid(validation: Validation, rows: Rows) -> dict[str, Any]:
    headings = [name.replace("_", " ").capitalize() for name in _SHOWN]
    return {
        "header": [*headings, "File", "Read as"],
        "rows": [
            [*map(row.get, _SHOWN), validation.path_of(row.get("source", "")), row.get("reading")]
            for row in sorted(rows, key=lambda row: not (row.get("reason") or row.get("audit")))
        ],
    }


def _faults(validation: Validation) -> Table:
    """One row for each violation, and for each entry's other faults."""
    rows = []
    for entry in validation.entries:
        faults = [violation["message"] for violation in entry.violations] or [entry.reason]
        about = [entry.instance, validation.path_of(entry.source), entry.outcome]
        rows += [[*about, fault] for fault in (*faults, entry.audit) if fault]
    return Table("What is wrong", ["Instance", "File", "Outcome", "Why"], rows, labels=4)


def _claims(validation: Validation) -> Table:
    claims = validation.table.rows if validation.table else []
    rows = [
        [
            *(row.instance, row.solver or "", row.statistic or ""),
            *(row.verdict, row.reason or "", plain(row.claimed), plain(row.checked)),
        ]
        for row in sorted(claims, key=lambda row: _WORST_FIRST.index(row.verdict))
    ]
    header = ["Instance", "Solver", "Statistic", "Claim", "Why", "Claimed", "Checked"]
    if not any(row.solver for row in claims):
        header, *rows = ([cells[0], *cells[2:]] for cells in (header, *rows))
    note = (
        "A claim is confirmed if it is the value of a feasible schedule,"
        " or the stated statistic of the values of several."
    )
    return Table("The table of claims", header, rows, note, labels=len(header) - 2)


def _records(validation: Validation) -> Table:
    better = [
        record.judged for record in validation.records if record.judged.comparison == "better"
    ]
    rows = [
        [
            one.instance,
            "a record" if one.is_record else f"better than {one.best_known_caveat}",
            *(plain(one.best_known), plain(one.objective)),
        ]
        for one in better
    ]
    note = "Each has a certificate." if any(one.certificate for one in better) else ""
    return Table(
        "Better than the best known",
        ["Instance", "It is", "Best known", "Found"],
        rows,
        note,
        labels=2,
    )
