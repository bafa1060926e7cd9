"""The command `certificate`: audit, find, add and export the schedules behind bounds."""

import math
from collections import Counter
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import cast

from benchkit.api.arguments import File, listed
from benchkit.api.results import CampaignResult, CertificateAudit, Contribution, Row
from benchkit.campaign.coverage import COUNTS as COUNTS
from benchkit.campaign.coverage import coverage
from benchkit.files import write_file
from benchkit.library.bounds import certificate_audit
from benchkit.library.certificates import checking, shelf
from benchkit.library.certificates.lines import Credit as Credit
from benchkit.library.certificates.lines import is_certificates as is_certificates
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.library.filters import filtered
from benchkit.library.selection import Selector, select, select_one
from benchkit.model.errors import InputError, unknown_name

__all__ = [
    "add",
    "audit",
    "campaign",
    "check",
    "contribute",
    "export",
    "merge",
    "records",
    "status",
]


def _with_schedules(selectors: list[Selector]) -> list[Entry]:
    """Select instances, and fetch the schedules that others have published for them."""
    entries = select(selectors)
    for home in dict.fromkeys(entry.original.home for entry in entries if entry.original):
        if home is not None:
            ensure_schedules(home)
    return entries


def _outcome(result: checking.Audit) -> CertificateAudit:
    faults = [fault._asdict() for fault in [*result.faults, *result.refuted]]
    counts = {"schedules": result.schedules, "proofs": result.proofs, "failed": len(faults)}
    return cast(CertificateAudit, {"passed": not faults, **counts, "faults": faults})


def _added(kinds: Counter[str], folder: Path) -> Row:
    proofs = kinds["bound"] + kinds["infeasible"]
    return {"added_schedules": kinds["schedule"], "added_proofs": proofs, "folder": str(folder)}


def _today(author: str, source: str) -> Credit:
    return Credit(date=date.today().isoformat(), author=author, source=source)


def audit(
    selector: Selector, *more: Selector, sample: int | None = None, seed: int = 0
) -> CertificateAudit:
    """Check the stored certificates again.

    Args:
        selector: The instances; `"*"` is the whole library.
        *more: Further selectors.
        sample: Check only this many instances of each set.
        seed: The seed that chooses the sample.

    Returns:
        Whether it `passed`, the counts `schedules`, `proofs` and `failed`, and the `faults`.

    Example:
        >>> benchkit.certificate.audit("taillard/openshop/tai4_4_1")["passed"]
        True
    """
    return _outcome(certificate_audit.audit(_with_schedules([selector, *more]), sample, seed))


def status(selector: Selector, *more: Selector) -> list[Row]:
    """Count the instances of each set that have a checked schedule.

    Args:
        selector: The instances.
        *more: Further selectors.

    Returns:
        For each `set`, its `instances`, and how many are `infeasible`, `scheduled`, `closed` or
        have a `published` value, and how many such values a schedule has `reached` or `beaten`.

    Example:
        >>> benchkit.certificate.status("taillard/openshop/tai4_4_1")[0]["reached"]
        1
    """
    sets = coverage(_with_schedules([selector, *more]))
    return [{"set": name, **counts} for name, counts in sets.items()]


def records(
    selector: Selector,
    *more: Selector,
    output: File | None = None,
    to: str = "ghent",
    author: str = "not reported",
) -> list[Row]:
    """List the schedules that beat every published value in the catalog, and export them.

    Args:
        selector: The instances.
        *more: Further selectors.
        output: A folder to export to, with a file for each set.
        to: The format of those files: `"ghent"`, `"psplib"` or `"json"`.
        author: The name in the header of Ghent's format.

    Returns:
        For each its `id` and `value`, who found it, and the `previous` value. `is_record` is False
        if the only table is out of date, and `verdict` then says which table was beaten.

    Example:
        >>> benchkit.certificate.records("taillard/openshop/tai4_4_1")
        []
    """
    from benchkit.campaign.records import export_records, new_records

    found = new_records(select([selector, *more]))
    if output is not None:
        export_records(found, to, Path(output), author)
    return [record.to_json() for record in found]


def campaign(
    selector: Selector,
    *more: Selector,
    output: File | None = None,
    solvers: Iterable[str] = (),
    plan: File | None = None,
    minutes: float | None = None,
    longest_try: float = 60,
    beyond: bool = False,
    where: Iterable[str] = (),
    each: float | None = None,
) -> CampaignResult:
    """Search for missing schedules, starting with the cheapest instances. It can be resumed.

    Args:
        selector: The instances.
        *more: Further selectors.
        output: A folder of certificates. The default is the one in the local store.
        solvers: Solvers to use instead of the bundled plan.
        plan: A TOML file of solvers and budgets.
        minutes: Start no new try after this many minutes of wall time.
        longest_try: The limit for one try, in CPU seconds.
        beyond: On open instances, try to beat the published value.
        where: Conditions on size or a factor, such as `"n<=50"`.
        each: Give each provisional instance one try of this many CPU seconds, unless it has had
            one. With `beyond`, give it to each open instance. The default solver is then `auto`.

    Returns:
        `added_schedules`, `added_proofs`, their `folder`, the `tries`, and the instances `left`.
    """
    from benchkit.campaign.plan import steps_of
    from benchkit.campaign.running import run_campaign

    specs = listed(solvers)
    if each is not None and not 0 < each < math.inf:
        raise InputError("the seconds for each instance must be a positive number")
    if each is not None and not specs and plan is None:
        specs = ["auto"]
    steps = steps_of(specs, None if plan is None else Path(plan))
    folder = Path(output or shelf.own_shelf())
    counts = run_campaign(
        filtered(select([selector, *more]), where=where),
        steps,
        folder,
        seconds=math.inf if minutes is None else 60 * minutes,
        longest_try=longest_try,
        beyond=beyond,
        each=each,
    )
    tries = {"tries": counts["tries"], "left": counts["left"]}
    return cast(CampaignResult, _added(counts, folder) | tries)


def merge(
    *paths: File,
    sets: Selector | Iterable[Selector] = (),
    output: File | None = None,
    author: str = "",
    source: str = "",
) -> CertificateAudit:
    """Check schedules from other sources, and keep those that improve on the stored ones.

    A proof that is refuted is never stored, and counts as a fault.

    Args:
        *paths: Files or folders of certificates, run folders, or submissions.
        sets: Use only the schedules of these instances. The default is all.
        output: A folder of certificates. The default is the one in the local store.
        author: The person to credit for schedules that name nobody.
        source: The paper or program that they are from.

    Returns:
        What `audit` returns, with `added_schedules`, `added_proofs` and their `folder`.
    """
    from benchkit.campaign import merging

    entries = select(sets) if sets else None
    found, result = merging.checked_lines(map(Path, paths), entries, _today(author, source))
    folder = Path(output or shelf.own_shelf())
    kinds = Counter[str](line.kind for line in merging.merge(found, folder))
    merging.merge_efforts(map(Path, paths), entries or select("*"), folder)
    return cast(CertificateAudit, {**_outcome(result), **_added(kinds, folder)})


def contribute(
    instance: Selector,
    schedule: File,
    *,
    author: str,
    source: str = "",
    output: File = "instances/certificates",
) -> Contribution:
    """Write a schedule that beats the library's to one file, ready for a pull request.

    Args:
        instance: An id, or a file of one of the library's instances.
        schedule: A file in any form that `read_schedule` reads.
        author: The person to credit.
        source: The paper or program that it is from.
        output: The folder of certificates in a clone of benchkit's repository.

    Returns:
        The `file` that was written; or None, and the `refusal` that says why.
    """
    from benchkit.campaign.merging import write_contribution

    if not author.strip():
        raise InputError("a contribution needs an author")
    credit = _today(author, source)
    path, refusal = write_contribution(select_one(instance), Path(schedule), credit, Path(output))
    return {"file": str(path) if path else None, "refusal": refusal or None}


def check(file: File, *more: File) -> CertificateAudit:
    """Check certificate files. A certificate in JSON needs no download and no local store.

    Args:
        file: A certificate in JSON, or a file with one certificate per line.
        *more: Further files.

    Returns:
        What `audit` returns, and under `held` the `id`, `objective` and `credit` of each schedule
        that passes.
    """
    from benchkit.campaign.merging import checked_lines
    from benchkit.validation.certificates import read_certificate

    paths = list(map(Path, (file, *more)))
    of_lines = list(filter(is_certificates, paths))
    whole = [read_certificate(path) for path in paths if path not in of_lines]
    found, result = checked_lines(of_lines, None, Credit()) if of_lines else ({}, checking.Audit())
    held = [
        {"id": entry.id, "objective": line.value, "credit": str(line.credit)}
        for entry, lines in found.items()
        for line in lines
        if line.kind == "schedule"
    ]
    for one in whole:
        if one.fault:
            cause = f"{one.entry.id}: does not hold: {one.fault}"
            result.faults.append(checking.Fault(one.entry.id, str(one.path), cause))
        else:
            result.schedules += 1
            held.append({"id": one.entry.id, "objective": one.verdict.objective, "credit": None})
    return {**_outcome(result), "held": held}


def add(file: File, *more: File, author: str = "", source: str = "") -> CertificateAudit:
    """Check certificates in JSON and, if all pass, add them to the local bounds.

    Args:
        file: A certificate, as `benchkit validate -o` writes it.
        *more: Further files.
        author: The person to credit for a file that names nobody.
        source: The paper or program that such a file is from.

    Returns:
        What `check` returns, and the names of the `tables` under which they are stored.
    """
    from benchkit.validation.certificates import add_certificate, read_certificate

    paths = list(map(Path, (file, *more)))
    for path in filter(is_certificates, paths):
        raise InputError("is a file of lines, which `benchkit certificate merge` takes", str(path))
    outcome = check(*paths)
    taken = paths if outcome["passed"] else []
    names = [add_certificate(read_certificate(path), author, source) for path in taken]
    return {**outcome, "tables": names}


def export(
    file: File, *more: File, to: str, author: str = "not reported", output: File | None = None
) -> str:
    """Convert certificates in JSON to the text that Ghent or PSPLIB accepts as a submission.

    Args:
        file: A certificate, as `benchkit validate -o` writes it.
        *more: Further files.
        to: `"ghent"` or `"psplib"`.
        author: The name in the header of Ghent's format.
        output: Also write the text to this file.

    Raises:
        InputError: If a certificate fails its check, or the format cannot hold its instance.
    """
    from benchkit.validation.certificates import EXPORTS, beyond_the_forms, read_certificate

    if to not in EXPORTS:
        raise InputError(unknown_name("form", to, EXPORTS))
    results = [read_certificate(Path(path)).holding() for path in (file, *more)]
    for entry, _, _ in results:
        if lacking := beyond_the_forms(entry):
            raise InputError(f"these forms cannot hold {entry.id}, which has {', '.join(lacking)}")
    text = EXPORTS[to](results, author, date.today().strftime("%Y/%m/%d"))
    if output is not None:
        write_file(Path(output), text)
    return text
