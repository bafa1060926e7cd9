"""Tables that accompany one paper or one repository, each in a layout of its own."""

import re

from benchkit.formats.text.sheets import Row
from benchkit.library.bounds.grids import find_published_sheet, without_html
from benchkit.library.bounds.layouts.figures import Figure, Reading, RowShape, optimum, rows_in

_GOGOS_RUN = RowShape(
    r"\w+_\d",
    r"(\w+)(?: \([\d/]+\))?,(\d{1,15}),(OPTIMAL|FEASIBLE),[\d.]+,[\d;-]+",
    "an instance, a makespan, a status, a time and the jobs of each factory",
)
_PYJOBSHOP_SOLVERS = {"ortools": "CP-SAT", "cpoptimizer": "CP Optimizer"}


def read_gogos_runs(text: str, source: str) -> Reading:
    """Gogos's runs on distributed flow shops: an HTML table within Markdown."""
    reading = Reading(unused=["the times and schedules"])
    rows = rows_in(without_html(text, source), source, _GOGOS_RUN, reading)
    for line, (name, value, status) in rows:
        reading.figures += _run(name, int(value), status == "OPTIMAL", line)
    return reading


def read_gogos_bounds(text: str, source: str) -> Reading:
    """His own lower bounds, beside best known values whose origin he does not state."""
    columns = {"instance": "Instance", "lower": "Lower Bound", "upper": "Best known"}
    sheet = find_published_sheet(without_html(text, source), source, columns)
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        name = row.text("instance")
        reading.figures.append(Figure(name, "lower", row.required("lower"), line=row.line))
        reading.figures.append(Figure(name, "upper", row.required("upper"), line=row.line))
    return reading


def read_brunner(text: str, source: str) -> Reading:
    """Brunner's flow shop tables. His column `Optimal` is no proof, so it is not read.

    Later versions of the tables are reported to call it `OptimalityNotRefuted`.
    """
    sheet = find_published_sheet(text, source, {"instance": "Name", "lower": "LB", "upper": "UB"})
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        name = row.text("instance")
        if (lower := row.number("lower")) is not None:
            reading.figures.append(Figure(name, "lower", lower, line=row.line))
        reading.figures.append(Figure(name, "upper", row.required("upper"), line=row.line))
    return reading


def read_benavides_ritt(text: str, source: str) -> Reading:
    """The runs in mrpritt/npfs2, ten for each instance."""
    sheet = find_published_sheet(text, source, {"instance": "name", "upper": "best_value"})
    runs = [
        Figure(row.text("instance"), "upper", row.required("upper"), line=row.line)
        for row in sheet.rows
    ]
    return Reading(runs, unused=list(sheet.ignored))


def read_naderi(text: str, source: str) -> Reading:
    """The runs of CP Optimizer by Naderi, Ruiz and Roshanaei, with names such as `Flowshop/121`.

    The rest of their sheet is not reliable: some values of the MIP solvers are one below a proved
    optimum, and 13 in the column `BKS` are below a lower bound.
    """
    columns = {"problem": "Problem", "method": "Method", "number": "Instance"}
    sheet = find_published_sheet(text, source, {**columns, "lower": "LB", "upper": "UB"})
    reading = Reading(unused=[*sheet.ignored, "the runs of MIP solvers"])
    for row in sheet.rows:
        if row.text("method") == "CPLEX_CP":
            name = f"{row.text('problem')}/{row.text('number')}"
            reading.figures.append(Figure(name, "lower", row.required("lower"), line=row.line))
            reading.figures.append(Figure(name, "upper", row.required("upper"), line=row.line))
    return reading


def read_pyjobshop_runs(text: str, source: str) -> Reading:
    """The runs in PyJobShop/Experiments, with names such as `NPFSP/121` or `RCPSP/J120_7`."""
    columns = ("problem", "solver", "instance", "objective", "lower_bound")
    sheet = find_published_sheet(text, source, {column: column for column in columns})
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        name = f"{row.text('problem')}/{row.text('instance').removesuffix('.txt')}"
        holder = _PYJOBSHOP_SOLVERS.get(row.text("solver"), row.text("solver"))
        lower = _rounded_down(row, "lower_bound")
        reading.figures.append(Figure(name, "lower", lower, line=row.line, holder=holder))
        if row.text("objective") != "inf":  # the run found no schedule
            upper = row.required("objective")
            reading.figures.append(Figure(name, "upper", upper, line=row.line, holder=holder))
    return reading


def _rounded_down(row: Row, column: str) -> int:
    fraction = re.fullmatch(r"(\d{1,15})\.\d+", row.text(column))
    return int(fraction[1]) if fraction else row.required(column)


def read_smt_runs(text: str, source: str) -> Reading:
    """Runs of an SMT solver, each marked `yes` if it proved its makespan optimal."""
    columns = {"name": "instance", "value": "best_makespan", "proved": "opt_or_unsat_certified"}
    sheet = find_published_sheet(text, source, columns)
    reading = Reading(unused=list(sheet.ignored))
    for row in sheet.rows:
        is_proved = row.text("proved").lower() == "yes"
        reading.figures += _run(row.text("name"), row.required("value"), is_proved, row.line)
    return reading


def _run(name: str, value: int, is_proved: bool, line: int) -> list[Figure]:
    return optimum(name, value, line) if is_proved else [Figure(name, "upper", value, line=line)]
