"""A certificate: an instance and a schedule in one file, which anyone can check again."""

from datetime import date
from pathlib import Path, PurePath
from typing import NamedTuple

from benchkit.check.checker import check_schedule
from benchkit.check.verdict import Verdict
from benchkit.claims.bounds import BestKnown
from benchkit.claims.values import same_value
from benchkit.formats.json import instance_form
from benchkit.formats.json.documents import json_text, read_json
from benchkit.formats.schedules import reading
from benchkit.library.bounds.admission import withdraw_refuted_proofs
from benchkit.library.bounds.own_bounds import add_table, table_name
from benchkit.library.certificates.encoding import encode
from benchkit.library.certificates.lines import Credit, Line
from benchkit.library.entry import Entry
from benchkit.library.selection import in_library
from benchkit.model.errors import InputError
from benchkit.model.schedule import Schedule
from benchkit.validation.ghent import write_ghent
from benchkit.validation.psplib_form import write_forms

EXPORTS = {"ghent": write_ghent, "psplib": write_forms}
_FEATURES_OF_FORMS = frozenset({"project", "multi-mode", "non-renewable", "makespan"})


def beyond_the_forms(entry: Entry) -> list[str]:
    """The features of an instance that neither Ghent's form nor PSPLIB's is meant for."""
    return sorted(entry.load().features - _FEATURES_OF_FORMS)


class Certificate(NamedTuple):
    """`fault` is why it does not hold, if it does not."""

    path: Path
    entry: Entry
    verdict: Verdict
    date: str
    fault: str | None
    author: str = ""
    source: str = ""

    def holding(self) -> tuple[Entry, Schedule, float]:
        if self.fault or self.verdict.objective is None:
            raise InputError(f"the certificate does not hold: {self.fault}", str(self.path))
        return self.entry, self.verdict.schedule, self.verdict.objective


def certificate_text(
    entry: Entry, verdict: Verdict, known: BestKnown, credit: Credit | None = None
) -> str:
    instance = entry.load()
    # The id of a local file is its path, which is private to the user's machine.
    name = entry.original.id if entry.original else PurePath(entry.id).name
    about = {
        "instance": name,
        "digest": instance.digest,
        "objective": verdict.objective,
        "date": date.today().isoformat(),
        "previous_best": known.best and str(known.best),
    }
    about |= {key: text for key in ("author", "source") if (text := getattr(credit, key, ""))}
    return json_text(
        {
            "format_version": 1,
            "certificate": about,
            "schedule": reading.to_document(verdict.schedule, instance, name),
            "instance": instance_form.to_document(instance),
        }
    )


def read_certificate(path: Path) -> Certificate:
    """Nothing in the file is believed: its instance, its name and its value are all checked."""
    document = read_json(path, "certificate")
    source = str(path)
    about = document["certificate"]
    instance = instance_form.from_document(document["instance"], source, ("instance",))
    stated = {key: value for key, value in document["schedule"].items() if key != "digest"}
    solution = reading.require_solution(reading.from_document(stated, source, instance), source)
    verdict = check_schedule(instance, solution)
    entry = Entry(about["instance"], instance.name, instance.name, instance=instance)
    named = [
        other for other in in_library(about["instance"]) if other.id == about["instance"].lower()
    ]
    fault = None
    if instance.digest != about["digest"] or (
        named and named[0].short_digest != entry.short_digest
    ):
        fault = f"its instance is not {about['instance']}: the digests differ"
    elif verdict.objective is None:
        fault = f"the schedule is infeasible: {verdict.reason}"
    elif not same_value(about["objective"], verdict.objective):
        fault = f"it claims {about['objective']}, but the objective is {verdict.objective}"
    if original := named[0] if named else entry.original:
        entry = Entry(original.id, original.name, original.file, original.home, instance)
    return Certificate(
        path, entry, verdict, about["date"], fault, about.get("author", ""), about.get("source", "")
    )


def add_certificate(certificate: Certificate, author: str = "", source: str = "") -> str:
    """Stores its schedule, with the value as a checked bound, and gives the name of that table.

    `author` and `source` serve if the file states none.
    """
    entry, schedule, objective = certificate.holding()
    word, objective = encode(entry.load(), schedule, objective)
    credit = Credit(
        date=certificate.date,
        author=certificate.author or author,
        source=certificate.source or source or f"certificate {certificate.path.name}",
    )
    name = table_name(f"certificate-{entry.name}-{entry.short_digest[:8]}-{objective}")
    line = Line(entry.short_digest, "schedule", objective, credit, word)
    add_table(name, {entry.short_digest: [line.bound(entry.summary.sense)]}, True, credit, [line])
    withdraw_refuted_proofs({entry: [line]})
    return name
