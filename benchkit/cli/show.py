"""benchkit show"""

from typing import Annotated, Any

import typer

from benchkit.analysis.indicators import indicators
from benchkit.claims.bounds import BestKnown
from benchkit.claims.values import sides
from benchkit.cli.output import AsJson, InputFormat, Reference, Variant, print_json, print_line
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.facts import instance_facts
from benchkit.library.selection import select_one
from benchkit.library.variants import under_variant
from benchkit.model.shop import Instance, Shop


def show(
    instance: Annotated[str, typer.Argument(help="An id or a file.")],
    reference: Reference = None,
    format: InputFormat = None,
    as_json: AsJson = False,
    variant: Variant = None,
) -> None:
    """Show an instance's size, features, indicators, bounds and citation."""
    (entry,) = under_variant([select_one(instance, format)], variant)
    (known,) = best_known_of([entry], reference)
    loaded = entry.load()
    original = entry.original
    home = original.home if original else None
    facts: dict[str, Any] = instance_facts(entry, known) | {
        "id": (original or entry).id,
        "size": _size(loaded),
        "features": entry.summary.features,
        "indicators": {name: round(value, 6) for name, value in indicators(loaded).items()},
        "bounds": known.records_json(),
        "contradictions": list(map(str, known.contradictions)),
        "citation": home and home.citation,
        "terms": home and home.terms,
        "metadata": loaded.metadata,
    }
    if as_json:
        print_json(facts)
        return
    lines: dict[str, Any] = {
        key: facts[key] for key in ("id", "digest", "size", "features", "factors")
    }
    lines["indicators"] = {name: f"{value:.3g}" for name, value in facts["indicators"].items()}
    lines |= {"computed": entry.summary.lower_bounds, **_bound_lines(known)}
    lines |= {key: facts[key] for key in ("citation", "terms")}
    for key, value in lines.items():
        if isinstance(value, dict):
            value = [f"{name} {figure}" for name, figure in value.items()]
        if value:
            text = ", ".join(value) if isinstance(value, list) else str(value)
            print_line(f"{key:<15}{text.removeprefix('lower bound ').removeprefix('upper bound ')}")


def _bound_lines(known: BestKnown) -> dict[str, Any]:
    refuted = set(known.refuted)
    return {
        "status": known.described(known.infeasible) if known.infeasible else known.status,
        f"{sides(known.sense)[1]} bound": known.limit and known.described(known.limit),
        "best known": known.described(known.best) if known.best else "none",
        "to beat it": _meaning_of_beating(known),
        "best schedule": None if known.certified else known.certificate,
        "refuted": "; ".join(map(known.described, known.refuted)),
        "contradictions": [
            str(clash) for clash in known.contradictions if not refuted & {clash.lower, clash.upper}
        ],
    }


def _meaning_of_beating(known: BestKnown) -> str:
    if not known.caveat or known.status != "open":
        return ""
    return f"is to be better than {known.caveat}, which is not a record"


def _size(instance: Instance) -> dict[str, int]:
    parts = ["activities", "modes", "lags", "renewables", "nonrenewables", "storages", "jobs"]
    if isinstance(instance, Shop):
        parts = ["jobs", "machines", "operations"]
    size = {part: count for part in parts if (count := len(getattr(instance, part)))}
    if isinstance(instance, Shop) and instance.factories > 1:
        size["factories"] = instance.factories
    if not isinstance(instance, Shop) and instance.skills is not None:
        size |= {"skills": len(instance.skills.names), "workers": len(instance.skills.workers)}
    return size
