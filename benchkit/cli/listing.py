"""benchkit list"""

from typing import Annotated

import typer

from benchkit.claims.bounds import BestKnown
from benchkit.cli.output import AsJson, InputFormat, Reference, Where, print_json, print_table
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.facts import instance_rows, set_rows
from benchkit.library.filters import filtered
from benchkit.library.selection import select
from benchkit.model.errors import InputError
from benchkit.report.tables import Table, plain


def list_instances(
    selectors: Annotated[list[str] | None, typer.Argument(metavar="[SELECTOR]...")] = None,
    feature: Annotated[
        list[str] | None, typer.Option(help="Only instances with this feature.")
    ] = None,
    where: Where = None,
    only_open: Annotated[
        bool, typer.Option("--open", help="Only instances that are not settled.")
    ] = False,
    only_closed: Annotated[
        bool, typer.Option("--closed", help="Only solved or infeasible instances.")
    ] = False,
    reference: Reference = None,
    format: InputFormat = None,
    as_json: AsJson = False,
) -> None:
    """List the library's sets, or the instances of a selector with their bounds."""
    if only_open and only_closed:
        raise InputError("--open and --closed exclude each other")
    status = "open" if only_open else "closed" if only_closed else None
    if not selectors:
        if feature or where or status:
            raise InputError("a filter needs a selector; '*' is the whole library")
        _list_sets(as_json)
        return
    entries = filtered(select(selectors, format), feature or (), where or (), status, reference)
    known = best_known_of(entries, reference)
    facts = instance_rows(entries, known)
    if as_json:
        print_json(facts)
        return
    factors = list(dict.fromkeys(name for fact in facts for name in fact["factors"]))
    numbers = ("n", "m", "lower_bound", "upper_bound")
    rows = [
        [
            fact["id"],
            fact["status"],
            _standing(best),
            *(plain(fact[key]) for key in numbers),
            *(str(fact["factors"].get(f, "")) for f in factors),
        ]
        for fact, best in zip(facts, known, strict=True)
    ]
    header = ["id", "status", "standing", "n", "m", "lower", "upper", *factors]
    print_table(Table("", header, rows, labels=3))


def _standing(known: BestKnown) -> str:
    """That of the best known value, or of infeasibility."""
    standing = known.standing(known.infeasible or known.best) or ""
    return ", ".join(
        filter(
            None, [standing, "provisional" * known.is_provisional, "refutes" * bool(known.refuted)]
        )
    )


def _list_sets(as_json: bool) -> None:
    sets = set_rows()
    if as_json:
        print_json(sets)
    else:
        header = ["id", "description", "available", "instances"]
        print_table(
            Table("", header, [[str(row[key]) for key in header] for row in sets], labels=3)
        )
