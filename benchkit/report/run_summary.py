"""What `benchkit run` prints at its end."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchkit.files import write_file
from benchkit.report.tables import Table, counted, plain

_FAULTS_SHOWN = 5
_FOLDER = "\0"
_log = logging.getLogger("benchkit")


class Summary(NamedTuple):
    """A summary that a run folder can store. In `messages`, NUL stands for the folder's path."""

    table: dict[str, Any]
    messages: list[str]
    notes: list[str]

    def show(self, folder: Path, echo: Callable[[Any], object] | None) -> None:
        """Pass the results to `echo`, and log the messages. Without `echo`, show nothing."""
        if echo is None:
            return
        echo(Table(**self.table))
        for message in self.messages:
            _log.info(message.replace(_FOLDER, str(folder)))
        for note in self.notes:
            echo(note)
        _log.info("the report is in %s", folder / "report.html")


def write_report(folder: Path, with_verdict: bool = False) -> Summary:
    """Write the folder's `report.html`, and summarise it. A verdict names the best solver."""
    from benchkit.report.writing import Report

    report = Report([folder], is_fresh=True)
    write_file(folder / "report.html", report.text("html"))
    findings = report.findings
    verdict = [findings.who_solved_more()] if len(findings.summary) > 1 else []
    if with_verdict:
        verdict = [findings.headline(), findings.significance() or ""]
    return Summary(
        findings.main_table(with_intervals=False)._asdict() | {"bold": ()},
        list(_messages(report.evidence.runs)),
        [*filter(None, verdict), *report.evidence.notes, findings.validity()[1]],
    )


def _messages(runs: Any) -> Iterator[str]:
    left_out = runs[runs["status"] == "unsupported"]
    causes = Counter(zip(left_out["entrant"], left_out["error"], strict=True))
    for (solver, cause), count in causes.most_common(_FAULTS_SHOWN):
        yield f"{solver}: {counted(count, 'run')} left out: {cause}"
    for _, run in runs[runs["audit"].notna()].head(_FAULTS_SHOWN).iterrows():
        yield f"{run['entrant']}: {run['instance']}: {run['audit']}"
    crashed = runs["ended_by"] == "crash"
    unread = (runs["ended_by"] == "solver") & (runs["status"] == "unknown") & runs["error"].notna()
    for solver, own in runs[crashed | unread].groupby("entrant", sort=False):
        for _, run in own.drop_duplicates("error").head(_FAULTS_SHOWN).iterrows():
            others = int((own["error"] == run["error"]).sum()) - 1
            more = f" and in {counted(others, 'other run')}" if others else ""
            log = f"; see {_FOLDER}/{run['log']}" if isinstance(run["log"], str) else ""
            what = "crashed" if run["ended_by"] == "crash" else "gave no schedule"
            yield f"{solver} {what} on {run['instance']}{more}: {run['error']}{log}"
    if crashed.any():
        yield "--debug runs a solver in the foreground, and --rerun failed repeats what crashed"
    if count := int((runs["ended_by"] == "memory").sum()):
        yield f"{counted(count, 'run')} ran out of memory"
    if count := int(runs["late"].eq(True).sum()):
        yield f"{counted(count, 'run')} answered only after the limit: see the column late"
    if count := int(runs["disturbed"].count()):
        yield f"{counted(count, 'run')} had a disturbed clock; --rerun failed repeats such runs"


def show_debugged(runs: list[dict[str, Any]], echo: Callable[[Any], object]) -> None:
    """Show one row for each run that was made in the foreground."""
    header = ["instance", "seed", "status", "ended by", "objective", "seconds"]
    rows = [
        [
            *(str(run[name]) for name in ("instance", "seed", "status", "ended_by")),
            plain(run["objective"]),
            f"{run['wall_seconds']:.3f}",
        ]
        for run in runs
    ]
    echo(Table("", header, rows, labels=4))
    for run in runs:
        for fault in filter(None, [run["error"], run["audit"]]):
            _log.info("%s: %s", run["instance"], fault)
