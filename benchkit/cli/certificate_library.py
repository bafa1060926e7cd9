"""The commands of `benchkit certificate` that are about the library's sets."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from benchkit.cli.output import (
    AsJson,
    Author,
    Source,
    Where,
    conclude,
    print_json,
    print_line,
    print_table,
    say,
)
from benchkit.interrupts import resumable
from benchkit.library.certificates.lines import Credit
from benchkit.report.tables import Table, counted, plain
from benchkit.subcommands import certificate

Selectors = Annotated[
    list[str], typer.Argument(metavar="SELECTOR...", help="'*' is the whole library.")
]
Shelf = Annotated[
    Path | None,
    typer.Option("--output", "-o", help="A folder of certificates. Default: that of the store."),
]


def audit(
    selectors: Selectors,
    sample: Annotated[
        int | None, typer.Option(min=0, help="Only so many instances of each set.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the sample.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Check the stored certificates again. Exit status 1 if one does not hold."""
    outcome = certificate.audit(*selectors, sample=sample, seed=seed)
    if as_json:
        print_json(outcome)
    else:
        print_audit(outcome)
    conclude(outcome["passed"])


def print_audit(outcome: dict[str, Any], with_counts: bool = True) -> None:
    """Each fault, and then how much held."""
    for fault in outcome["faults"]:
        print_line(fault["cause"])
    if with_counts:
        held = f"{counted(outcome['schedules'], 'schedule')} held"
        proofs = f"{counted(outcome['proofs'], 'proof')} uncontradicted"
        print_line(f"{held}, {proofs}, {outcome['failed']} failed")


def status(selectors: Selectors, as_json: AsJson = False) -> None:
    """Count, for each set, the instances with a schedule, and with one at the published value."""
    from benchkit.campaign.coverage import COUNTS

    sets = certificate.status(*selectors)
    if as_json:
        print_json(sets)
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
    print_table(Table("", ["set", *COUNTS, "share"], rows))


def records(
    selectors: Selectors,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A folder to export to, a file a set.")
    ] = None,
    to: Annotated[str, typer.Option(help="ghent, psplib or json.")] = "ghent",
    author: Annotated[str, typer.Option(help="For the head of Ghent's form.")] = "not reported",
    as_json: AsJson = False,
) -> None:
    """List the schedules that beat everything published in the catalog, and export them."""
    found = certificate.records(*selectors, output=output, to=to, author=author)
    if as_json:
        print_json(found)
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
        print_table(
            Table("", ["id", "is", "found by", "published in", "was", "now"], rows, labels=4)
        )
    verdicts = Counter(record["verdict"] for record in found)
    others = (f"{count:,} {verdict}" for verdict, count in verdicts.items() if verdict != "record")
    say(", ".join([counted(verdicts["record"], "record"), *others]))


def campaign(
    selectors: Selectors,
    output: Shelf = None,
    solvers: Annotated[
        list[str] | None,
        typer.Option("--solver", "-s", help="Use these instead of the bundled plan."),
    ] = None,
    plan: Annotated[Path | None, typer.Option(help="A TOML file of solvers and budgets.")] = None,
    minutes: Annotated[
        float | None, typer.Option(min=0, help="Begin no try after so much wall time.")
    ] = None,
    longest_try: Annotated[
        float, typer.Option(min=0.001, help="The most CPU seconds for one try.")
    ] = 60,
    beyond: Annotated[
        bool, typer.Option("--beyond", help="On open instances, try to beat the published value.")
    ] = False,
    where: Where = None,
    each: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Give each provisional instance one try of this length."
            " With --beyond, give it to each open one.",
        ),
    ] = None,
) -> None:
    """Search for the schedules that are lacking, cheap instances first. It can be resumed."""
    with resumable():
        outcome = certificate.campaign(
            *selectors,
            output=output,
            solvers=solvers or (),
            plan=plan,
            minutes=minutes,
            longest_try=longest_try,
            beyond=beyond,
            where=where or (),
            each=each,
        )
    print_line(f"{_added(outcome)}; tries: {outcome['tries']:,}; left: {outcome['left']:,}")


def _added(outcome: dict[str, Any]) -> str:
    schedules = counted(outcome["added_schedules"], "schedule")
    proofs = counted(outcome["added_proofs"], "proof")
    return f"{schedules} and {proofs} added to {outcome['folder']}"


def merge(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...", help="Files or folders of certificates, run folders, submissions."
        ),
    ],
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="SELECTOR", help="The instances to take. Default: all."),
    ] = None,
    output: Shelf = None,
    author: Author = "",
    source: Source = "",
) -> None:
    """Check schedules from elsewhere, and keep those that are improvements."""
    outcome = certificate.merge(
        *paths, sets=sets or (), output=output, author=author, source=source
    )
    print_audit(outcome)
    print_line(_added(outcome))
    conclude(outcome["passed"])


def contribute(
    instance: Annotated[str, typer.Argument(help="An id, or a file of one of the library's.")],
    schedule: Annotated[Path, typer.Argument(help="In any form that `check` reads.")],
    author: Author,
    source: Source = "",
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The folder of certificates of a clone.")
    ] = Path("instances/certificates"),
) -> None:
    """Write a schedule that beats the library's as the one file of a pull request."""
    outcome = certificate.contribute(
        instance, schedule, author=author, source=source, output=output
    )
    if outcome["refusal"]:
        say(outcome["refusal"])
    else:
        print_line(outcome["file"])
    conclude(not outcome["refusal"])
