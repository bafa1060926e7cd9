"""Collects what tables and certificates state about a digest, sorted by how far it is trusted."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from benchkit.claims.bounds import BestKnown, Bound, best_of, cost_of
from benchkit.claims.values import Scale, is_better, sides
from benchkit.library.bounds.published import Gap, Table, table_bounds
from benchkit.library.bounds.relatives import Relative
from benchkit.library.bounds.stored import ByDigest
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.certificates import shelf
from benchkit.library.certificates.effort import Efforts, efforts_of
from benchkit.library.certificates.lines import Line
from benchkit.library.certificates.published import ensure_schedules


@dataclass
class Stated:
    """The bounds of one instance. In a contradiction, `tables` prevail over all other claims.

    Attributes:
        tables: From the tables of records in the catalog.
        runs: Other published claims: single runs, and what is carried over from relatives.
        added: From the tables and collections that the user has added.
        theirs: The certificates that others have published.
        ours: The certificates of the library and of the user.
        history: From older tables, which only tell since when a bound is known.
        named: All bounds from tables again, by the name of the table.
        current: Those bounds that are from a source which follows the literature.
        outdated: Those from a table that is known to be out of date, each with a phrase for it.
    """

    tables: list[Bound] = field(default_factory=list)
    runs: list[Bound] = field(default_factory=list)
    added: list[Bound] = field(default_factory=list)
    theirs: list[Bound] = field(default_factory=list)
    ours: list[Bound] = field(default_factory=list)
    history: list[Bound] = field(default_factory=list)
    named: list[tuple[str, Bound]] = field(default_factory=list)
    current: list[Bound] = field(default_factory=list)
    outdated: dict[Bound, str] = field(default_factory=dict)

    def best(self, computed: Iterable[Bound], scale: Scale) -> BestKnown:
        """What stands of all this today."""
        lesser = [*self.runs, *self.added, *self.ours, *self.theirs]
        return best_of([*computed, *self.tables], scale, lesser)

    def outdated_table(self, kind: str) -> str | None:
        """A phrase for the outdated table that has a bound of this kind, if there is one."""
        return next((text for bound, text in self.outdated.items() if bound.kind == kind), None)

    def add_table(self, table: Table, bounds: list[Bound]) -> None:
        """Take the instance's bounds in one of the library's tables."""
        self.named += [(table["name"], bound) for bound in bounds]
        if table.get("history"):
            self.history += bounds
        elif table.get("single_runs"):
            self.runs += bounds
        elif table.get("outdated"):
            self.tables += bounds
            year = table.get("date", "")[:4]
            self.outdated |= dict.fromkeys(
                bounds, f"the table of {year}" if year else "an old table"
            )
        else:
            self.tables += bounds
            self.current += bounds

    def carry_over(
        self, relative: Relative, other: "Stated", set_aside: frozenset[Bound], scale: Scale
    ) -> None:
        """Take a relative's best bounds, where they improve on those that are as trustworthy.

        `set_aside` are those of the relative's bounds that do not stand.
        """
        kind = sides(scale.sense)[not relative.is_tighter]
        sign = 1 if relative.is_tighter else -1
        origin = f", for {relative.home.id}/{relative.name}"

        def costs(bounds: Iterable[Bound]) -> dict[Bound, float]:
            usable = (b for b in bounds if b.kind == kind and b not in set_aside)
            return {bound: sign * cost_of(bound, scale.sense) for bound in usable}

        published = [*self.tables, *self.runs]
        for target, rivals, source in (
            (self.runs, published, [*other.tables, *other.runs]),
            (self.added, [*published, *self.added], other.added),
            (self.theirs, self.theirs, other.theirs),
            (self.ours, self.ours, other.ours),
        ):
            offered = costs(source)
            best = min(offered, key=offered.__getitem__, default=None)
            if best and all(is_better(offered[best], c, "min") for c in costs(rivals).values()):
                target.append(replace(best, source=best.source + origin, is_carried=True))


class SetSources:
    """The tables and certificates of one set. Each is read when it is first needed."""

    def __init__(self, home: InstanceSet, needs_history: bool) -> None:
        self.home = home
        self._needs_history = needs_history
        self._tables: dict[str, ByDigest] = {}

    def table(self, table: Table, gaps: list[Gap] | None = None) -> ByDigest:
        if table["name"] not in self._tables:
            self._tables[table["name"]] = table_bounds(self.home, table, self._needs_history, gaps)
        return self._tables[table["name"]]

    @cached_property
    def our_lines(self) -> dict[str, list[Line]]:
        return shelf.lines_in(shelf.own_files(self.home))

    @cached_property
    def their_lines(self) -> dict[str, list[Line]]:
        """A set that is built in never waits for a download of schedules."""
        if self.home.pack is not None or not self.home.is_embedded:
            ensure_schedules(self.home)
        return shelf.lines_in(shelf.published_files(self.home))

    @cached_property
    def efforts(self) -> Efforts:
        return efforts_of(self.home)
