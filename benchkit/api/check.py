"""The command `check`, and the files and charts of one schedule."""

import logging
from pathlib import Path
from typing import cast

from benchkit.api.arguments import CountFrom, Echo, File, ScheduleColumns, hints_of
from benchkit.api.results import CheckResult
from benchkit.check.verdict import Verdict
from benchkit.files import write_file
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.reading import parse_answer, to_document
from benchkit.formats.text.decoding import read_text
from benchkit.library.selection import Selector, select_one
from benchkit.library.variants import under_variant
from benchkit.model.errors import InputError
from benchkit.model.schedule import Solution
from benchkit.model.shop import Instance
from benchkit.report.tables import Table, counted
from benchkit.validation import one_file

_log = logging.getLogger("benchkit")


def check_file(
    instance: Selector,
    schedule: File,
    *,
    gantt: File | None = None,
    columns: ScheduleColumns = None,
    layout: str | None = None,
    count_from: CountFrom = None,
    format: str | None = None,
    variant: str | None = None,
    echo: Echo = None,
) -> CheckResult:
    """Check a schedule file and the claims that it makes, as `benchkit check` does.

    For a schedule that is in memory, use `check_schedule`.

    Args:
        instance: An id or a file.
        schedule: A table, a workbook, JSON, a list of numbers or a solver's printed output.
        gantt: Draw the schedule to this `.html`, `.svg`, `.pdf` or `.png` file.
        columns: The columns of a schedule file by role, as in `read_schedule`.
        layout: What a bare list of numbers means, as in `read_schedule`.
        count_from: Whether the file counts from 0 or from 1, as in `read_schedule`.
        format: The format of the instance files, if it cannot be detected.
        variant: Apply this variant to the instances. See `benchkit.variant` for the names.
        echo: A function such as `print`, which receives the text that the command prints.

    Returns:
        What `benchkit check --json` prints.

    Raises:
        InputError: If a file cannot be read. An infeasible schedule is not an error.

    Example:
        >>> benchkit.write_instance(benchkit.Shop.from_matrix([[3, 2], [1, 4]]), "two.json")
        >>> from pathlib import Path
        >>> _ = Path("order.txt").write_text("order: 2 1")
        >>> benchkit.check_file("two.json", "order.txt")["objective"]
        7
    """
    hints = hints_of(columns, layout, count_from)
    (entry,) = under_variant([select_one(instance, format)], variant)
    loaded = entry.load()
    path = Path(schedule)
    answer = parse_answer(read_text(path), str(path), loaded, hints)
    verdict, false_claims = one_file.check_file(entry, answer, str(path))
    audit = f"the file {'; it '.join(false_claims)}" if false_claims else None
    headline = _headline(loaded, verdict)
    remarks = [*([("bad", audit)] if audit else []), ("note", f"read as: {answer.reading}")]
    if gantt is not None:
        _draw(loaded, verdict, entry.id, headline, remarks, Path(gantt))
        _log.info("the chart is in %s", gantt)
    if echo:
        violations = [f"  {broken.kind}: {broken.message}" for broken in verdict.violations]
        for line in [headline, *violations, *(line for _, line in remarks)]:
            echo(line)
    about = {"instance": entry.id, "digest": loaded.digest}
    claims = {"claimed": answer.objective, "audit": audit, "reading": answer.reading}
    return cast(CheckResult, about | verdict.to_json() | claims)


def write_schedule(solution: Solution, instance: Instance, path: File) -> None:
    """Write a schedule as JSON, together with the digest of its instance. It is not checked.

    Args:
        solution: A `Schedule`, a `Permutation` or `MachineOrders`.
        instance: The instance that the schedule is for.
        path: The file.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> benchkit.write_schedule(benchkit.Permutation([1, 0]), shop, "plan.json")
        >>> benchkit.read_schedule("plan.json", shop).jobs
        (1, 0)
    """
    write_file(Path(path), json_text(to_document(solution, instance, instance.name)))


def write_gantt(verdict: Verdict, path: File) -> None:
    """Draw a checked schedule with its violations in red, as `check --gantt` does.

    Args:
        verdict: The result of `check_schedule`.
        path: A `.svg`, `.pdf` or `.png` file.

    Raises:
        InputError: If the file has another extension, or there are more than 50,000 bars.

    Example:
        >>> shop = benchkit.Shop.from_matrix([[3, 2], [1, 4]])
        >>> verdict = benchkit.check_schedule(shop, benchkit.Permutation([1, 0]))
        >>> benchkit.write_gantt(verdict, "chart.svg")
    """
    from benchkit.report.charts import save
    from benchkit.report.gantt import gantt

    if verdict.instance is None:
        raise InputError("this verdict is not from check_schedule, so it has no instance")
    save(gantt(verdict.instance, verdict), Path(path))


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
    rows = [[broken.kind, broken.message] for broken in verdict.violations]
    table = Table("Violations", ["Kind", "What is wrong"], rows, labels=2)
    key = "Red marks a violation, grey a break; a dashed line is a capacity or a stock's bound."
    lines = [*remarks, ("note", key)]
    charts = {"gantt": spec}
    page = render("verdict.html", title, charts, headline=headline, lines=lines, tables=[table])
    write_file(path, page)
