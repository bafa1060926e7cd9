"""Gathers all that is known of instances: computed, published and added bounds."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

from benchkit.claims.bounds import BestKnown, Bound, best_of, is_weaker, without_holder
from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.gathering import SetSources, Stated
from benchkit.library.bounds.history import is_upheld, known_by
from benchkit.library.bounds.own_bounds import own_tables
from benchkit.library.bounds.published import Gap, Table, warn_of_missing
from benchkit.library.bounds.relatives import relatives_of
from benchkit.library.bounds.stored import ByDigest
from benchkit.library.catalog.instance_sets import PIN_LENGTH, InstanceSet, sets_holding
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, unknown_name

PUBLISHED = "published"
"""The reference that leaves out certificates, and the tables that the user has added."""

SINGLE_RUN = "a single run of a solver"

_log = logging.getLogger("benchkit")


def best_known_of(
    entries: Iterable[Entry],
    reference: str | None = None,
    extra: ByDigest | None = None,
    *,
    all_runs: bool = False,
) -> list[BestKnown]:
    """The bounds of each entry.

    `reference` is the name of one table, or a date after which nothing counts. `extra` counts
    like a table that the user has added. `all_runs` adds the tables that count only on request.
    """
    entries = list(entries)
    ledger = Ledger(entries, reference, extra, all_runs)
    known = list(map(ledger.of_entry, entries))
    ledger.warn_of_gaps()
    return known


def evidence_of(entries: Iterable[Entry], without: str | None = None) -> dict[Entry, Evidence]:
    """Everything that is known of each instance today, to judge claims against.

    `without` names an added table or collection that is about to be replaced, and is left out.
    """
    entries = list(entries)
    ledger = Ledger(entries, without=without)
    return {entry: Evidence.of(ledger.of_entry(entry)) for entry in entries}


class Ledger:
    """The tables and certificates that bear on some entries, narrowed to a reference.

    Bounds belong to a digest. So every set and collection that has an instance is consulted, and
    so are the instance's relatives: the same data under tighter or looser rules.
    """

    def __init__(
        self,
        entries: Iterable[Entry],
        reference: str | None = None,
        extra: ByDigest | None = None,
        all_runs: bool = False,
        without: str | None = None,
    ) -> None:
        self._relatives = {entry: relatives_of(entry) for entry in entries}
        related = [one.entry for own in self._relatives.values() for one in own]
        self._homes = _homes_by_digest([*self._relatives, *related], without)
        homes = {home for entry in self._relatives for home in self._homes[entry.short_digest]}
        own = {name: table for name, table in own_tables().items() if name != without}
        names = sorted({t["name"] for home in homes for t in home.definition.get("bounds", ())})
        self._only, self._cutoff = _table_or_date(reference, [*names, *own, PUBLISHED])
        self._added = {**own, "": extra or {}}
        self._all_runs = all_runs
        self._sources = cache(partial(SetSources, needs_history=bool(self._cutoff)))
        self._of_relatives: dict[tuple[str, bool], tuple[Stated, frozenset[Bound]]] = {}
        self._undated: Counter[str] = Counter()
        self._too_late = 0
        self._read_tables()

    def _read_tables(self) -> None:
        """All at once, so that one warning covers those that cannot be had."""
        digests = [entry.short_digest for entry in self._relatives]
        for entry, relatives in self._relatives.items():
            if relatives and self._may_download_relatives(entry):
                digests += [one.home.pins[one.name].digest for one in relatives]
        gaps: list[Gap] = []
        for home in dict.fromkeys(home for digest in digests for home in self._homes[digest]):
            for table in filter(self._needs, home.definition.get("bounds", ())):
                self._sources(home).table(table, gaps)
        warn_of_missing(gaps)

    def _may_download_relatives(self, entry: Entry) -> bool:
        """An instance that needs no network must not come to need one through its relatives."""
        return self._all_runs or not any(map(_works_offline, self._homes[entry.short_digest]))

    def of_entry(self, entry: Entry) -> BestKnown:
        """The bounds of one of the entries that the ledger was made for."""
        scale = entry.summary.scale
        stated = self.stated(entry)
        return self._best(list(_computed(entry)), stated, entry.short_digest, scale)

    def of_digest(self, digest: str, scale: Scale) -> BestKnown:
        """The bounds that the user has added for an instance that is not at hand."""
        digest = digest[:PIN_LENGTH]
        return self._best([], self._gather(digest, scale), digest, scale)

    def stated(self, entry: Entry) -> Stated:
        """All that is stated about an entry, and what carries over to it from its relatives."""
        scale = entry.summary.scale
        stated = self._gather(entry.short_digest, scale, entry.home)
        may_download = self._may_download_relatives(entry)
        for relative in self._relatives[entry]:
            key = (relative.home.pins[relative.name].digest, may_download)
            if key not in self._of_relatives:
                other = self._gather(key[0], scale, None, may_download)
                self._of_relatives[key] = other, other.best([], scale).set_aside
            stated.carry_over(relative, *self._of_relatives[key], scale)
        return stated

    def _gather(
        self, digest: str, scale: Scale, own: InstanceSet | None = None, may_download: bool = True
    ) -> Stated:
        stated = Stated()
        homes = self._homes.get(digest, [])
        is_in_library = any(home.pack is None for home in homes)
        for home in homes:
            sources = self._sources(home)
            for table in home.definition.get("bounds", ()):
                if not self._needs(table) or ("mirror" in table and not may_download):
                    continue
                bounds = sources.table(table).get(digest, [])
                if home.pack is None or not is_in_library:
                    stated.add_table(table, bounds)
                else:  # a collection cannot unseat one of the library's tables
                    stated.named += [(table["name"], bound) for bound in bounds]
                    (stated.runs if home is own else stated.added).extend(bounds)
            stated.ours += [line.bound(scale.sense) for line in sources.our_lines.get(digest, ())]
            theirs = [line.bound(scale.sense) for line in sources.their_lines.get(digest, ())]
            stated.theirs += theirs
            if not is_in_library:  # a collection's author keeps its records
                stated.current += theirs
        for name, added in self._added.items():
            for bound in added.get(digest, ()):
                stated.named.append((name, bound))
                stated.added.append(bound)
                if not bound.checked and not bound.proved:
                    stated.current.append(bound)
        return stated

    def _needs(self, table: Table) -> bool:
        """Claims are judged against today's tables, whatever the reference is."""
        if table["name"] == self._only:
            return True
        if table.get("history"):
            return bool(self._cutoff)
        return self._all_runs or not table.get("on_request")

    def _best(self, computed: list[Bound], stated: Stated, digest: str, scale: Scale) -> BestKnown:
        today = self._rated(stated.best(computed, scale), stated, digest)
        if self._cutoff:
            # A certificate's date says nothing of when others first knew its value.
            lines = [*stated.ours, *stated.theirs]
            standing = [b for b in today.records if b not in today.set_aside and b not in lines]
            standing += [bound for bound in stated.history if is_upheld(bound, today)]
            chosen = known_by(self._cutoff, standing)
            chosen += known_by(self._cutoff, [bound for bound in lines if bound.date])
        elif self._only == PUBLISHED and PUBLISHED not in self._added:
            chosen = computed + stated.tables + stated.runs
        elif self._only:
            chosen = computed + [bound for name, bound in stated.named if name == self._only]
        else:
            return today
        then = self._rated(self._narrowed(today, chosen), stated, digest)
        if today.best and (then.best is None or is_weaker(then.best, today.best)):
            return replace(then, caveat="the chosen reference")
        return replace(then, caveat=today.caveat)

    def _rated(self, known: BestKnown, stated: Stated, digest: str) -> BestKnown:
        """Say whether the best known value is provisional, and whether beating it is a record."""
        best = known.best
        if best is None or any(bound.kind == best.kind for bound in stated.current):
            return known
        is_ours = best.is_schedule and best not in stated.theirs
        old = stated.outdated_table(best.kind)
        if is_ours and known.status == "open":
            efforts = [
                self._sources(h).efforts.get(digest, {}) for h in self._homes.get(digest, ())
            ]
            seconds = round(sum(one.seconds for own in efforts for one in own.values()), 2)
            caveat = old or "a provisional value"
            return replace(known, caveat=caveat, is_provisional=True, cpu_seconds=seconds or None)
        if old or is_ours:
            return replace(known, caveat=old or "benchkit's own value")
        return replace(known, caveat="the value of a variant" if best.is_carried else SINGLE_RUN)

    def _narrowed(self, today: BestKnown, chosen: list[Bound]) -> BestKnown:
        # What has been refuted was never known, whatever its date.
        then = best_of([bound for bound in chosen if bound not in today.set_aside], today.scale)
        if self._cutoff:
            deciding = filter(None, [then.lower, then.upper, then.infeasible])
            self._undated.update(
                {without_holder(b.source) for b in deciding if not b.date and not b.checked}
            )
            self._too_late += today.best is not None and then.best is None
        return replace(
            then,
            contradictions=today.contradictions,
            certificate=today.certificate,
            proof=today.proof,
            today=today,
        )

    def warn_of_gaps(self) -> None:
        """Says where the history could not tell what was known by the reference date."""
        for source, count in self._undated.items():
            note = f"has no date, so it may be later than {self._cutoff}"
            _log.warning("for %s, a bound from %s %s", _some(count), source, note)
        if self._too_late:
            note = f"no best known value is dated {self._cutoff} or before"
            _log.warning("for %s, %s", _some(self._too_late), note)


def _works_offline(home: InstanceSet) -> bool:
    tables = home.definition.get("bounds", ())
    needed = (t for t in tables if not t.get("on_request") and not t.get("history"))
    return home.is_embedded and not any("mirror" in table for table in needed)


def _some(count: int) -> str:
    return "1 instance" if count == 1 else f"{count:,} instances"


def _homes_by_digest(entries: list[Entry], without: str | None) -> dict[str, list[InstanceSet]]:
    """An entry's own set comes first. It may be that of a collection that is not yet added."""
    homes: dict[str, list[InstanceSet]] = {entry.short_digest: [] for entry in entries}
    for entry in entries:
        if entry.home is not None and entry.home not in homes[entry.short_digest]:
            homes[entry.short_digest].append(entry.home)
    for digest, holding in sets_holding(homes).items() if homes else ():
        homes[digest] += [
            home
            for home in holding
            if home not in homes[digest]
            and (home.pack is None or home.id.partition("/")[0] != without)
        ]
    return homes


def _table_or_date(reference: str | None, tables: list[str]) -> tuple[str | None, str]:
    if reference is None:
        return None, ""
    try:
        if date := iso_date(reference):
            return None, date
    except InputError:
        if reference not in tables and reference[:1].isdigit():
            raise
    if reference not in tables:
        raise InputError(unknown_name("reference", reference, tables))
    return reference, ""


def _computed(entry: Entry) -> Iterator[Bound]:
    summary = entry.summary
    if summary.infeasible:
        yield Bound(None, "infeasible", f"computed: {summary.infeasible}", checked=True)
    for method, value in summary.lower_bounds.items():
        yield Bound(value, "lower", f"computed: {method}", checked=True)
