"""What the site holds of one instance: a script that `instance.html` loads, and its schedule.

A script, and not JSON, since a page that is opened from disk may load no other data.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from benchkit.analysis.indicators import indicators
from benchkit.check.placement import place
from benchkit.check.verdict import Verdict
from benchkit.claims.bounds import BestKnown, provisional_text
from benchkit.formats.json.documents import json_text
from benchkit.formats.schedules.reading import to_document
from benchkit.library.bounds.certified import best_checked
from benchkit.library.entry import Entry
from benchkit.library.outputs import refuse_existing
from benchkit.model.shop import Instance
from benchkit.report.gantt_spans import idle_spans, lane_names, work_spans
from benchkit.report.tables import plain

MOST_BARS = 2_500
"""A larger schedule is only offered for download, which keeps the site small."""


def key_of(name: str) -> str:
    """A file's name for any id, whatever characters that has."""
    return hashlib.sha256(name.encode()).hexdigest()[:16]


def link_to(entry: Entry) -> str:
    """The instance's page."""
    return f"instance.html#{key_of(entry.id)}"


def write_instance_files(entry: Entry, known: BestKnown, set_page: str, folder: Path) -> None:
    """The schedule is checked again here, so the site shows none that fails."""
    instance = entry.load()
    key = key_of(entry.id)
    measured = {name: f"{value:.3g}" for name, value in indicators(instance).items()}
    details: dict[str, Any] = {
        "id": entry.id,
        "set": [entry.set_id, set_page],
        "headline": _headline(known),
        "facts": [
            ["Digest", instance.digest],
            ["Features", ", ".join(sorted(instance.features))],
            ["Factors", _pairs(entry.factors)],
            ["Indicators", _pairs(measured)],
        ],
        "history": [
            [bound.date, bound.kind, plain(bound.value), known.standing(bound), bound.source]
            for bound in sorted(known.records, key=lambda bound: bound.date, reverse=True)
        ],
    }
    if found := best_checked(entry):
        verdict = found[1]
        credit = known.certificate.credit if known.certificate else ""
        file = f"schedules/{key[:2]}/{key}.json"
        document = to_document(verdict.schedule, instance, entry.id, objective=verdict.objective)
        _write(folder / file, json_text(document | {"metadata": {"found_by": credit}}))
        details["schedule"] = {
            "caption": f"Its checked value is {plain(verdict.objective)}. From: {credit}.",
            "file": file,
            "name": f"{entry.name}.json",
            "chart": _chart(instance, verdict) if len(verdict.schedule) <= MOST_BARS else None,
        }
    script = f"showInstance({json.dumps(details, separators=(',', ':'))});\n"
    _write(folder / f"instances/{key[:2]}/{key}.js", script)


def _write(path: Path, text: str) -> None:
    refuse_existing(path)  # The files of an earlier site have been removed.
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items())


def _headline(known: BestKnown) -> str:
    if known.infeasible:
        return f"Infeasible ({known.standing(known.infeasible)})."
    if known.best is None:
        return "Open. No schedule is known."
    best = f"The best known value is {plain(known.best.value)} ({known.standing(known.best)})"
    if known.is_provisional:
        best += f" and {provisional_text(known.cpu_seconds)}"
    if known.limit is None:
        return f"Open. {best}."
    limit = f"the {known.limit.kind} bound is {plain(known.limit.value)}"
    return f"{known.status.capitalize()}. {best}, and {limit} ({known.standing(known.limit)})."


def _chart(instance: Instance, verdict: Verdict) -> dict[str, Any]:
    """Bars are a lane's position, a start, an end, and then a label and a colour, or a cause."""
    table, _ = place(instance, verdict.schedule)
    last = max(int(table.end.max()), 1)
    lanes = lane_names(table)
    position = {name: index for index, name in enumerate(lanes)}
    work = work_spans(table)[["lane", "start", "end", "label", "group"]].to_numpy().tolist()
    idle = idle_spans(table, (0, last)).to_numpy().tolist()[: 4 * MOST_BARS]
    return {
        "lanes": lanes,
        "end": last,
        "work": [[position[lane], *rest] for lane, *rest in work],
        "idle": [[position[lane], *rest] for lane, *rest in idle],
    }
