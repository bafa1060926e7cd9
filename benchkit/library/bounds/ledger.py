"""Gathers all that is known of instances: computed, published and added bounds."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from benchkit.claims.bounds import BestKnown, Bound, best_of, is_weaker
from benchkit.claims.judging import Evidence
from benchkit.claims.values import Scale
from benchkit.library.bounds.certified import lines_of
from benchkit.library.bounds.dates import iso_date
from benchkit.library.bounds.own_bounds import own_tables
from benchkit.library.bounds.published import Table, table_bounds
from benchkit.library.bounds.stored import ByDigest
from benchkit.library.catalog.instance_sets import PIN_LENGTH, InstanceSet, sets_holding
from benchkit.library.certificates.lines import Line
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, unknown_name

PUBLISHED = "published"
"""The reference that leaves out certificates, and the tables that the user has added."""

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


class _SetTables(NamedTuple):
    """What is stored for one set: its tables by role and name, and its certificates by digest."""

    published: dict[str, ByDigest]
    history: dict[str, ByDigest]
    single_runs: dict[str, ByDigest]
    lines: dict[str, list[Line]]


class Ledger:
    """The tables and certificates that bear on some entries, narrowed to a reference.

    Bounds belong to a digest. So every set and collection that has an instance is consulted.
    """

    def __init__(
        self,
        entries: Iterable[Entry],
        reference: str | None = None,
        extra: ByDigest | None = None,
        all_runs: bool = False,
        without: str | None = None,
    ) -> None:
        self._homes = _homes_by_digest(list(entries), without)
        homes = dict.fromkeys(home for own in self._homes.values() for home in own)
        own = {name: table for name, table in own_tables().items() if name != without}
        names = [table["name"] for home in homes for table in home.definition.get("bounds", ())]
        self._only, self._cutoff = _table_or_date(reference, [*names, *own, PUBLISHED])
        self._added = {**own, "": extra or {}}
        self._all_runs = all_runs
        self._sets = {
            home: _SetTables(
                self._tables(home, "published"),
                self._tables(home, "history"),
                self._tables(home, "single_runs"),
                lines_of(home),
            )
            for home in homes
        }
        self._undated: Counter[str] = Counter()
        self._too_late = 0

    def _tables(self, home: InstanceSet, role: str) -> dict[str, ByDigest]:
        return {
            table["name"]: table_bounds(home, table, needs_history=bool(self._cutoff))
            for table in home.definition.get("bounds", ())
            if _role(table) == role and self._needs(table)
        }

    def _needs(self, table: Table) -> bool:
        """Claims are judged against today's tables, whatever the reference is."""
        if table["name"] == self._only:
            return True
        if table.get("history"):
            return bool(self._cutoff)
        return self._all_runs or not table.get("on_request")

    def of_entry(self, entry: Entry) -> BestKnown:
        """The bounds of one of the entries that the ledger was made for."""
        computed = list(_computed(entry))
        return self._best(computed, entry.home, entry.short_digest, entry.summary.scale)

    def of_digest(self, digest: str, scale: Scale) -> BestKnown:
        """The bounds that the user has added for an instance that is not at hand."""
        return self._best([], None, digest[:PIN_LENGTH], scale)

    def _best(
        self, computed: list[Bound], own: InstanceSet | None, digest: str, scale: Scale
    ) -> BestKnown:
        homes = self._homes.get(digest, [])
        is_in_library = any(home.pack is None for home in homes)
        published: list[Bound] = []
        runs: list[Bound] = []
        added: list[Bound] = []
        ours: list[Bound] = []
        for home in homes:
            stored = self._sets[home]
            stated = _bounds_in(stored.published, digest)
            # Neither a single run nor someone's collection can unseat one of the library's tables.
            if home.pack is None or not is_in_library:
                published += stated
            else:
                (runs if home is own else added).extend(stated)
            runs += _bounds_in(stored.single_runs, digest)
            ours += [line.bound(scale.sense) for line in stored.lines.get(digest, ())]
        added += _bounds_in(self._added, digest)
        today = best_of([*computed, *published], scale, [*runs, *added, *ours])
        if self._cutoff:
            # A certificate's date says nothing of when others first knew its value.
            standing = [b for b in today.records if b not in today.set_aside and b not in ours]
            history = (b for home in homes for b in _bounds_in(self._sets[home].history, digest))
            standing += [bound for bound in history if _upheld(bound, today)]
            chosen = _known_by(self._cutoff, standing)
            chosen += _known_by(self._cutoff, [bound for bound in ours if bound.date])
        elif self._only == PUBLISHED and PUBLISHED not in self._added:
            chosen = computed + published + runs
        elif self._only:
            tables = [self._added, *(of_role for home in homes for of_role in self._sets[home][:3])]
            chosen = computed + [b for own in tables for b in _bounds_in(own, digest, self._only)]
        else:
            return today
        return self._narrowed(today, chosen)

    def _narrowed(self, today: BestKnown, chosen: list[Bound]) -> BestKnown:
        # What has been refuted was never known, whatever its date.
        then = best_of([bound for bound in chosen if bound not in today.set_aside], today.scale)
        if self._cutoff:
            deciding = filter(None, [then.lower, then.upper, then.infeasible])
            self._undated.update({b.source for b in deciding if not b.date and not b.checked})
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


def _role(table: Table) -> str:
    return next((role for role in ("history", "single_runs") if table.get(role)), "published")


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


def _bounds_in(tables: dict[str, ByDigest], digest: str, only: str | None = None) -> list[Bound]:
    chosen = (table for name, table in tables.items() if only in (None, name))
    return [bound for table in chosen for bound in table.get(digest, ())]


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


def _upheld(old: Bound, today: BestKnown) -> bool:
    """An old bound that is tighter than today's has been withdrawn."""
    return not any(is_weaker(bound, old) for bound in (today.lower, today.upper) if bound)


def _known_by(cutoff: str, bounds: list[Bound]) -> list[Bound]:
    """The bounds that are dated up to `cutoff`, and the undated ones that may be as old."""

    def may_be_as_old(undated: Bound) -> bool:
        # It was not yet known when a weaker bound, or the same, was worth recording.
        return undated.checked or not any(
            (is_weaker(bound, undated) and bound.date[: len(cutoff)] >= cutoff)
            or (_says_the_same(bound, undated) and bound.date[: len(cutoff)] > cutoff)
            for bound in bounds
        )

    return [
        bound
        for bound in bounds
        if (bound.date[: len(cutoff)] <= cutoff if bound.date else may_be_as_old(bound))
    ]


def _says_the_same(bound: Bound, other: Bound) -> bool:
    return bound.kind == other.kind and bound.value == other.value


def _computed(entry: Entry) -> Iterator[Bound]:
    summary = entry.summary
    if summary.infeasible:
        yield Bound(None, "infeasible", f"computed: {summary.infeasible}", checked=True)
    for method, value in summary.lower_bounds.items():
        yield Bound(value, "lower", f"computed: {method}", checked=True)
