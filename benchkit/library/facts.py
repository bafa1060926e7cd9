"""What lists, reports and run folders say of an instance."""

from typing import Any

from benchkit.claims.bounds import BestKnown
from benchkit.library.catalog import instance_sets
from benchkit.library.entry import Entry
from benchkit.library.store import database


def instance_facts(entry: Entry, known: BestKnown) -> dict[str, Any]:
    """Its id, size, factors and bounds, as JSON data."""
    summary = entry.summary
    return {
        "id": entry.id,
        "set": entry.set_id,
        **{name: getattr(summary, name) for name in ("digest", "n", "m", "critical_path")},
        "factors": entry.factors,
        "sense": summary.sense,
        **known.to_json(),
    }


def set_rows() -> list[dict[str, Any]]:
    """What `list` says of each set."""
    return [
        {
            "id": home.id,
            "description": home.definition["description"],
            "available": _availability(home),
            "instances": home.size,
            "citation": home.citation,
            "terms": home.terms,
        }
        for home in instance_sets.all_sets()
    ]


def _availability(home: instance_sets.InstanceSet) -> str:
    if home.pack is not None:
        return "added"
    if home.is_embedded:
        return "built in"
    return "stored" if database.is_stored(home.origin) else "by download"
