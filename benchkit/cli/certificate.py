"""benchkit certificate"""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from benchkit.api import certificate
from benchkit.api.certificate import COUNTS, Credit, is_certificates
from benchkit.api.results import CampaignResult, CertificateAudit
from benchkit.cli import options
from benchkit.cli.options import argument, option, output_option, set_option
from benchkit.cli.output import call, conclude, echo, print_line, say
from benchkit.interrupts import resumable
from benchkit.report.tables import Table, counted, plain

_Selectors = Annotated[list[str], argument("'*' is the whole library.", metavar="SELECTOR...")]
Shelf = Annotated[
    Path | None, output_option("A folder of certificates. Default: that of the store.")
]
_IN_CLONE = Path("instances/certificates")
app = options.group("Audit, find, add and export certificates.")
Files = Annotated[list[Path], typer.Argument(metavar="FILE...")]


@app.command()
def audit(
    selectors: _Selectors,
    sample: Annotated[int | None, option("Only so many instances of each set.", min=0)] = None,
    seed: Annotated[int, option("Of the sample.")] = 0,
    as_json: options.AsJson = False,
) -> None:
    """Check the stored certificates again. Exit status 1 if one does not hold."""
    outcome = call(certificate.audit, locals(), *selectors)
    if not as_json:
        _print_audit(outcome)
    conclude(outcome["passed"])


def _print_audit(outcome: CertificateAudit, with_counts: bool = True) -> None:
    """Each fault, and then how much held."""
    for fault in outcome["faults"]:
        print_line(fault["cause"])
    if with_counts:
        held = f"{counted(outcome['schedules'], 'schedule')} held"
        proofs = f"{counted(outcome['proofs'], 'proof')} uncontradicted"
        print_line(f"{held}, {proofs}, {outcome['failed']} failed")


@app.command()
def status(selectors: _Selectors, as_json: options.AsJson = False) -> None:
    """Count, for each set, the instances with a schedule, and with one at the published value."""
    sets = call(certificate.status, locals(), *selectors)
    if as_json:
        return
    if len(sets) > 1:
        sets.append({"set": "all", **{key: sum(own[key] for own in sets) for key in COUNTS}})
    rows = [
        [
            own["set"],
            *(str(own[key]) for key in COUNTS),
            f"{own['reached'] * 1000 // own['published'] / 10}%" if own["published"] else "",
        ]
        for own in sets
    ]
    echo(Table("", ["set", *COUNTS, "share"], rows))


@app.command()
def records(
    selectors: _Selectors,
    output: Annotated[Path | None, output_option("A folder to export to, a file a set.")] = None,
    to: Annotated[str, option("ghent, psplib or json.")] = "ghent",
    author: Annotated[str, option("For the head of Ghent's form.")] = "not reported",
    as_json: options.AsJson = False,
) -> None:
    """List the schedules that beat everything published in the catalog, and export them."""
    found = call(certificate.records, locals(), *selectors)
    if as_json:
        return
    rows = [
        [
            record["id"],
            record["verdict"],
            str(Credit(*(record[key] for key in Credit._fields))),
            record["previous_source"],
            "infeasible" if record["previous"] is None else plain(record["previous"]),
            plain(record["value"]),
        ]
        for record in found
    ]
    if rows:
        echo(Table("", ["id", "is", "found by", "published in", "was", "now"], rows, labels=4))
    verdicts = Counter(record["verdict"] for record in found)
    others = (f"{count:,} {verdict}" for verdict, count in verdicts.items() if verdict != "record")
    say(", ".join([counted(verdicts["record"], "record"), *others]))


@app.command()
def campaign(
    selectors: _Selectors,
    output: Shelf = None,
    solvers: Annotated[
        list[str] | None, option("Use these instead of the bundled plan.", "--solver", "-s")
    ] = None,
    plan: Annotated[Path | None, option("A TOML file of solvers and budgets.")] = None,
    minutes: Annotated[float | None, option("Begin no try after so much wall time.", min=0)] = None,
    longest_try: Annotated[float, option("The most CPU seconds for one try.", min=0.001)] = 60,
    beyond: Annotated[
        bool, option("On open instances, try to beat the published value.", "--beyond")
    ] = False,
    where: options.Where = None,
    each: Annotated[
        float | None,
        option(
            "Give each provisional instance one try of this length."
            " With --beyond, give it to each open one.",
            metavar="SECONDS",
        ),
    ] = None,
) -> None:
    """Search for the schedules that are lacking, cheap instances first. It can be resumed."""
    with resumable():
        outcome = call(certificate.campaign, locals(), *selectors)
    print_line(f"{_added(outcome)}; tries: {outcome['tries']:,}; left: {outcome['left']:,}")


def _added(outcome: CampaignResult | CertificateAudit) -> str:
    schedules = counted(outcome["added_schedules"], "schedule")
    proofs = counted(outcome["added_proofs"], "proof")
    return f"{schedules} and {proofs} added to {outcome['folder']}"


@app.command()
def merge(
    paths: Annotated[
        list[Path],
        argument("Files or folders of certificates, run folders, submissions.", metavar="PATH..."),
    ],
    sets: Annotated[list[str] | None, set_option("The instances to take. Default: all.")] = None,
    output: Shelf = None,
    author: options.Author = "",
    source: options.Source = "",
) -> None:
    """Check schedules from elsewhere, and keep those that are improvements."""
    outcome = call(certificate.merge, locals(), *paths)
    _print_audit(outcome)
    print_line(_added(outcome))
    conclude(outcome["passed"])


@app.command()
def contribute(
    instance: Annotated[str, argument("An id, or a file of one of the library's.")],
    schedule: Annotated[Path, argument("In any form that `check` reads.")],
    author: options.Author,
    source: options.Source = "",
    output: Annotated[Path, output_option("The folder of certificates of a clone.")] = _IN_CLONE,
) -> None:
    """Write a schedule that beats the library's as the one file of a pull request."""
    outcome = call(certificate.contribute, locals())
    if outcome["refusal"]:
        say(outcome["refusal"])
    if outcome["file"]:
        print_line(outcome["file"])
    conclude(not outcome["refusal"])


@app.command()
def check(files: Files) -> None:
    """Check files of certificates afresh. One in JSON needs no download and no store."""
    _print_checked(certificate.check(*files), with_counts=any(map(is_certificates, files)))


def _print_checked(outcome: CertificateAudit, with_counts: bool) -> None:
    for one in outcome["held"]:
        credit = f" ({one['credit']})" if one["credit"] else ""
        print_line(f"{one['id']}: holds, objective {one['objective']}{credit}")
    _print_audit(outcome, with_counts)
    conclude(outcome["passed"])


@app.command()
def add(files: Files, author: options.Author = "", source: options.Source = "") -> None:
    """Check certificates in JSON, and add them to the local bounds."""
    outcome = certificate.add(*files, author=author, source=source)
    _print_checked(outcome, with_counts=False)
    for name in outcome["tables"]:
        print_line(f"stored as {name}")


@app.command()
def export(
    files: Files,
    to: Annotated[str, option("ghent or psplib.")],
    output: Annotated[Path | None, typer.Option("--output", "-o")] = None,
    author: Annotated[str, option("For the head of Ghent's form.")] = "not reported",
) -> None:
    """Write certificates in JSON in the form that Ghent or PSPLIB takes."""
    text = call(certificate.export, locals(), *files)
    if output is None:
        sys.stdout.write(text)
