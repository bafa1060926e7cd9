"""benchkit report"""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from benchkit.cli.output import say
from benchkit.files import write_file
from benchkit.formats.text.key_values import key_values
from benchkit.library import outputs
from benchkit.model.errors import InputError
from benchkit.report.tables import EXTENSIONS, form_of

_FAULTS_SHOWN = 3


def report(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="DIR...", help="Run folders, or tables of results from elsewhere."),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Default: tables are printed, and HTML goes to report.html."
        ),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="html, latex, markdown or csv. Default: by the output's name, or html."),
    ] = None,
    against: Annotated[
        str, typer.Option(help="best-known, optimum, critical-path or best-of-run.")
    ] = "best-known",
    best_known: Annotated[
        Path | None, typer.Option(help="A CSV file of reference values to use instead.")
    ] = None,
    charts: Annotated[
        Path | None, typer.Option(help="Also save every chart in this folder, as SVG and PDF.")
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(
            help="Use this table of bounds, all that are 'published', those up to this date, or"
            " the library's 'current' values. Default: those that the runs recorded."
        ),
    ] = None,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="SELECTOR", help="Where to look up imported short names."),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="ROLE=HEADING,...",
            help="The columns of imported tables by role: instance=Problem,objective=Best."
            " For one column per solver: objective=GA+Tabu.",
        ),
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Only this table: summary, status, references, by-FACTOR, tests, par, integral,"
            " instances, records, faults or disturbed.",
        ),
    ] = None,
    target: Annotated[
        float, typer.Option(metavar="PERCENT", help="How near to the best value is on target.")
    ] = 1.0,
    par: Annotated[
        list[float] | None, typer.Option(metavar="K", help="The k of PAR-k. Default: 2 and 10.")
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="cpu|wall", help="Default: cpu for runs with a CPU limit, else wall."),
    ] = None,
) -> None:
    """Compare stored results: one HTML page, or tables for a paper."""
    from benchkit.report.details import PAR_FACTORS
    from benchkit.report.writing import Report

    form = format or form_of(output.suffix if output else "")
    made = Report(
        sources,
        against,
        best_known,
        reference=reference,
        sets=sets or (),
        columns=key_values(columns or ""),
        target=target,
        par=par or PAR_FACTORS,
        time=time,
    )
    text = made.text(form, table)
    for row in made.findings.fault_table().rows[:_FAULTS_SHOWN]:
        say(f"warning: {': '.join(row)}")
    if not made.findings.validity()[0]:
        say(made.findings.validity()[1])
    if form == "csv":  # The other forms have room for the notes.
        for note in made.evidence.notes:
            say(note)
    if output is None and form == "html":
        output = sources[0] if len(sources) == 1 and sources[0].is_dir() else Path()
    if output is None:
        sys.stdout.write(text)
    else:
        is_named = not output.is_dir()
        output = output if is_named else output / f"report{EXTENSIONS[form]}"
        inputs = [*sources, *filter(None, [best_known])]
        if any(output.exists() and output.samefile(source) for source in inputs):
            raise InputError("is one of the inputs; choose another output", str(output))
        if not is_named and not outputs.begins_with(output, _start_of(form, text)):
            outputs.refuse_existing(output, "move it, or name the file to write with -o")
        write_file(output, text)
        say(f"the report is in {output}")
    if charts is not None:
        made.save_charts(charts)
        say(f"the charts are in {charts}")


def _start_of(form: str, text: str) -> bytes:
    """How an earlier report in this form begins."""
    header = re.escape(text.partition("\n")[0].encode(errors="backslashreplace"))
    csv = rb"factor,level,solver,common,|Solver,Mean %,|" + header + b"\n"
    starts = {
        "html": outputs.PAGE,
        "latex": outputs.LATEX_TABLE,
        "markdown": outputs.MARKDOWN_TABLE,
    }
    return starts.get(form, csv)
