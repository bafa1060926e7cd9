"""How much of each set has a schedule behind it."""

from collections import Counter, defaultdict

from benchkit.claims.bounds import BestKnown
from benchkit.claims.values import is_better
from benchkit.library.bounds.ledger import PUBLISHED, best_known_of
from benchkit.library.entry import Entry

COUNTS = ("instances", "infeasible", "scheduled", "published", "reached", "beaten", "closed")
"""`published` have a published value; a checked schedule has `reached` or `beaten` it."""


def coverage(entries: list[Entry]) -> dict[str, dict[str, int]]:
    """The `COUNTS` of each set."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    both = zip(entries, best_known_of(entries), best_known_of(entries, PUBLISHED), strict=True)
    for entry, known, published in both:
        counts[entry.set_id].update(_facts(known, published))
    return {name: {key: own[key] for key in COUNTS} for name, own in counts.items()}


def _facts(known: BestKnown, published: BestKnown) -> list[str]:
    ours = known.certified_bound
    theirs = published.best.value if published.best else None
    facts = {
        "instances": True,
        "infeasible": known.status == "infeasible",
        "scheduled": ours is not None,
        "published": theirs is not None,
        "closed": known.status == "closed",
    }
    if ours is not None and theirs is not None:
        facts["reached"] = not is_better(theirs, ours, known.sense)
        facts["beaten"] = is_better(ours, theirs, known.sense)
    return [name for name, holds in facts.items() if holds]
