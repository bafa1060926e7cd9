"""benchkit check"""

from pathlib import Path
from typing import Annotated

import typer

from benchkit.check.verdict import Verdict
from benchkit.cli.output import AsJson, InputFormat, Variant, conclude, print_json, print_line, say
from benchkit.cli.reading_options import Columns, CountFrom, Layout, hints_of
from benchkit.files import write_file
from benchkit.formats.schedules.reading import parse_answer
from benchkit.formats.text.decoding import read_text
from benchkit.library.selection import select_one
from benchkit.library.variants import under_variant
from benchkit.model.shop import Instance
from benchkit.report.tables import Table, counted
from benchkit.validation.one_file import check_file


def check(
    instance: Annotated[str, typer.Argument(help="An id or a file.")],
    schedule: Annotated[
        Path, typer.Argument(help="A table, a workbook, JSON, a list or a solver's printout.")
    ],
    gantt: Annotated[
        Path | None, typer.Option(help="Draw the schedule to this .html, .svg, .pdf or .png file.")
    ] = None,
    columns: Columns = None,
    layout: Layout = None,
    count_from: CountFrom = None,
    format: InputFormat = None,
    as_json: AsJson = False,
    variant: Variant = None,
) -> None:
    """Check a schedule: list every violation, or compute the objective."""
    hints = hints_of(columns, layout, count_from)
    (entry,) = under_variant([select_one(instance, format)], variant)
    loaded = entry.load()
    answer = parse_answer(read_text(schedule), str(schedule), loaded, hints)
    verdict, false_claims = check_file(entry, answer, str(schedule))
    audit = f"the file {'; it '.join(false_claims)}" if false_claims else None
    headline = _headline(loaded, verdict)
    remarks = [("bad", audit), ("note", f"read as: {answer.reading}")]
    if gantt is not None:
        lines = [(tone, line) for tone, line in remarks if line]
        _draw(loaded, verdict, entry.id, headline, lines, gantt)
        say(f"the chart is in {gantt}")
    if as_json:
        about = {"instance": entry.id, "digest": loaded.digest}
        claims = {"claimed": answer.objective, "audit": audit, "reading": answer.reading}
        print_json(about | verdict.to_json() | claims)
    else:
        violations = [f"  {broken.kind}: {broken.message}" for broken in verdict.violations]
        for line in filter(None, [headline, *violations, *(line for _, line in remarks)]):
            print_line(line)
    conclude(verdict.feasible and audit is None)


def _headline(instance: Instance, verdict: Verdict) -> str:
    if not verdict.feasible:
        return f"infeasible: {counted(len(verdict.violations), 'violation')}"
    terms = ", ".join(
        f"{term.kind} {value}"
        for term, value in zip(instance.objective, verdict.terms, strict=True)
    )
    headline = f"feasible: objective {verdict.objective} ({terms})"
    names = instance.project.activities.names
    rejected = len(names) - len(set(verdict.schedule.activities or names))
    return f"{headline}; {rejected} rejected" if rejected > 0 else headline


def _draw(
    instance: Instance,
    verdict: Verdict,
    title: str,
    headline: str,
    remarks: list[tuple[str, str]],
    path: Path,
) -> None:
    from benchkit.report.charts import save
    from benchkit.report.gantt import gantt
    from benchkit.report.page import render

    spec = gantt(instance, verdict)
    if path.suffix.lower() not in (".html", ".htm"):
        save(spec | {"title": f"{title}, {headline}"}, path)
        return
    table = Table(
        "Violations",
        ["Kind", "What is wrong"],
        [[v.kind, v.message] for v in verdict.violations],
        labels=2,
    )
    key = "Red marks a violation, grey a break; a dashed line is a capacity or a stock's bound."
    lines = [*remarks, ("note", key)]
    write_file(
        path,
        render(
            "verdict.html", title, {"gantt": spec}, headline=headline, lines=lines, tables=[table]
        ),
    )
