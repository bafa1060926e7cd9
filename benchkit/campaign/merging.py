"""Takes certificates from elsewhere into a folder: checked, and only where they improve on it."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

from benchkit.check.checker import check_schedule
from benchkit.claims.answers import check_claimed
from benchkit.claims.values import is_better
from benchkit.files import write_file
from benchkit.formats.schedules.reading import read_schedule
from benchkit.harness.store import journal
from benchkit.library.bounds.admission import withdraw_refuted_proofs
from benchkit.library.bounds.certificate_audit import evidence_for_proofs
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.checking import Audit, Fault, audit_instance, held_in
from benchkit.library.certificates.effort import SUFFIX, add_efforts, read_efforts
from benchkit.library.certificates.encoding import encode
from benchkit.library.certificates.lines import Credit, Line, file_text, is_certificates
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.library.selection import select
from benchkit.model.errors import InputError
from benchkit.validation.entries import Intake
from benchkit.validation.naming import Names
from benchkit.validation.submissions import entries_of

Found = dict[Entry, list[Line]]

_log = logging.getLogger("benchkit")


def checked_lines(
    paths: Iterable[Path], entries: list[Entry] | None, credit: Credit, without: str | None = None
) -> tuple[Found, Audit]:
    """What holds of files or folders of certificates, run folders, and submissions.

    `credit` is for schedules that come without one. Certificates that are not of `entries` are
    left out. Without `entries`, each must be of one of the library's instances. Proofs are judged
    against all that is known, except for the collection named by `without`.
    """
    wanted = select("*") if entries is None else entries
    result = Audit()
    held: dict[str, list[tuple[Path, Line]]] = defaultdict(list)
    for path in paths:
        files = sorted(path.rglob("*.tsv")) if path.is_dir() else [path]
        files = list(filter(is_certificates, files))
        if files or (path.is_dir() and any(path.rglob(f"*{SUFFIX}"))):
            for digest, own in held_in(files, None, result).items():
                held[digest] += own
        else:
            for line in _submitted(path, wanted, credit, result):
                held[line.digest].append((path, line))
    named = [entry for entry in wanted if entry.short_digest in held]
    evidence = evidence_for_proofs(named, held, without)
    found = {
        entry: audit_instance(entry, held[entry.short_digest], result, evidence.get(entry))
        for entry in named
    }
    if entries is None:
        for digest in sorted(held.keys() - {entry.short_digest for entry in found}):
            file = str(held[digest][0][0])
            result.faults.append(Fault(None, file, f"{file}: no instance has the digest {digest}"))
    return found, result


def _submitted(path: Path, entries: list[Entry], credit: Credit, result: Audit) -> Iterator[Line]:
    runs = _runs_in(path, credit) if (path / journal.NAME).is_file() else {}
    everything = list(entries_of(path, Intake(Names(entries))))
    if not everything:
        raise InputError("there is no schedule in it", str(path))
    for submitted in everything:
        by, status = runs.get(submitted.author, (credit, ""))
        try:
            entry = submitted.find()
            instance = entry.load()
            answer = submitted.read(instance)
            if answer.solution is not None:
                verdict = check_claimed(instance, answer.solution, answer.objective)
                if verdict.objective is None:
                    raise InputError(f"the schedule is infeasible: {verdict.reason}")
                word, value = encode(instance, verdict.schedule, verdict.objective)
                yield Line(entry.short_digest, "schedule", value, by, word)
                if status == "optimal":
                    yield Line(entry.short_digest, "bound", verdict.objective, by)
            elif status == "infeasible":
                yield Line(entry.short_digest, "infeasible", None, by)
        except InputError as error:
            cause = str(error) if error.source else f"{submitted.source}: {error}"
            result.faults.append(Fault(submitted.name, submitted.source, cause))


def _runs_in(folder: Path, credit: Credit) -> dict[str, tuple[Credit, str]]:
    """The credit and the audited status of each run.

    Only a run folder says which solver made a proof, so only its proofs are taken.
    """
    from benchkit.harness.store.results import read_results

    runs = {}
    refuted = set()
    for run in read_results(folder).runs.to_pylist():
        version = run["solver_version"] or ""
        by = credit._replace(solver=run["solver"], version=version, seed=run["solver_seed"])
        runs[run["run"]] = by, run["status"]
        if run["claim"] not in (None, run["status"]):
            refuted.add(run["run"])
    if refuted:
        what = "1 proof is" if len(refuted) == 1 else f"{len(refuted):,} proofs are"
        _log.warning("%s: %s refuted and left out; see `audit` in runs.parquet", folder, what)
    return runs


def merge(found: Found, folder: Path) -> list[Line]:
    """Adds the lines that improve on the folder, and gives them."""
    by_set: dict[InstanceSet, list[Line]] = defaultdict(list)
    for entry, lines in found.items():
        by_set[_home_of(entry)] += lines
    if folder == shelf.own_shelf():
        withdraw_refuted_proofs(found)
    scales = {entry.short_digest: entry.summary.scale for entry in found}
    return [
        line
        for home, lines in by_set.items()
        for line in shelf.add_lines(folder / f"{home.id}.tsv", lines, scales)
    ]


def merge_efforts(paths: Iterable[Path], entries: list[Entry], folder: Path) -> None:
    """Take over the CPU time that is recorded beside the certificates in folders."""
    digests: dict[InstanceSet, set[str]] = defaultdict(set)
    for entry in entries:
        if entry.original and entry.original.home:
            digests[entry.original.home].add(entry.short_digest)
    for path, (home, wanted) in product(paths, digests.items()):
        recorded = read_efforts(path / f"{home.id}{SUFFIX}")
        if taken := {digest: own for digest, own in recorded.items() if digest in wanted}:
            add_efforts(folder / f"{home.id}{SUFFIX}", taken)


def _home_of(entry: Entry) -> InstanceSet:
    if entry.original is None or entry.original.home is None:
        raise InputError("is in no set; `benchkit collection` makes one of it", entry.id)
    return entry.original.home


def write_contribution(
    entry: Entry, schedule: Path, credit: Credit, folder: Path
) -> tuple[Path | None, str]:
    """The file of one line that was written; or none, and why the schedule is no contribution."""
    home = _home_of(entry)
    instance = entry.load()
    verdict = check_schedule(instance, read_schedule(schedule, instance))
    if verdict.objective is None:
        return None, f"the schedule is infeasible: {verdict.reason}"
    word, value = encode(instance, verdict.schedule, verdict.objective)
    # What the user has found or added is not in the library yet.
    ensure_schedules(home)
    files = shelf.files_of(home, [shelf.bundled_shelf(), folder]) + shelf.published_files(home)
    held = shelf.lines_in(files).get(entry.short_digest, ())
    best = shelf.best_schedule_line(held, instance.sense)
    if best and best.value is not None and not is_better(value, best.value, instance.sense):
        return None, f"the schedule has {value}, and one by {best.credit} has {best.value}"
    path = folder / home.id / f"{(entry.original or entry).name}-{value}.tsv"
    write_file(path, file_text([Line(entry.short_digest, "schedule", value, credit, word)]))
    return path, ""
