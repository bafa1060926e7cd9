"""Finds the library's instances that have the same data under tighter or looser rules.

A schedule for a tighter problem is a schedule for a looser one, with the same value. So values
carry over from tight to loose, and bounds that no schedule can beat carry over the other way.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from benchkit.library.catalog.instance_sets import InstanceSet, bundled_names, sets_of
from benchkit.library.entry import Entry
from benchkit.model.errors import ModelError
from benchkit.model.shop import Shop

# A job that never waits never blocks a machine, but two such jobs may swap machines.
_ADDED_RULES = {"no-wait": {"no-wait", "blocking"}, "blocking": {"blocking"}}


class Rules(NamedTuple):
    """How a shop differs from the plain form of its data.

    `added` has `blocking`, `no-swaps` or `no-wait`. `is_unordered` means that a flow shop does
    without a common order of jobs.
    """

    added: frozenset[str] = frozenset()
    is_unordered: bool = False
    factories: int = 1

    def are_as_tight_as(self, other: "Rules") -> bool:
        """Whether every schedule under these rules is one under the other rules too."""
        return (
            self.added >= other.added
            and self.is_unordered <= other.is_unordered
            and self.factories <= other.factories
        )


class Relative(NamedTuple):
    """Another of the library's instances. Either it is tighter, or it is looser."""

    home: InstanceSet
    name: str
    is_tighter: bool

    @property
    def entry(self) -> Entry:
        return Entry.of(self.home, self.name)


_Member = tuple[InstanceSet, str, Rules]


def relatives_of(entry: Entry) -> list[Relative]:
    """The relatives of an instance, which may itself be outside the library."""
    digest = entry.short_digest
    family = _families().get(digest, [])
    own = [rules for home, name, rules in family if home.pins[name].digest == digest]
    if not own and entry.home is None and isinstance(shop := entry.load(), Shop):
        family = _families().get(_plain_digest(shop)[: len(digest)], [])
        own = [_rules_of(shop)]
    return [
        Relative(home, name, rules.are_as_tight_as(own[0]))
        for home, name, rules in family
        if rules.are_as_tight_as(own[0]) != own[0].are_as_tight_as(rules)
    ]


def _rules_of(shop: Shop) -> Rules:
    added = {rule for name in _ADDED_RULES.keys() & shop.features for rule in _ADDED_RULES[name]}
    if shop.blocking and not shop.swaps:
        added.add("no-swaps")
    is_unordered = shop.kind == "flow-shop" and not shop.permutation
    return Rules(frozenset(added), is_unordered, shop.factories)


def _plain_digest(shop: Shop) -> str:
    if _rules_of(shop) == Rules():
        return shop.digest
    is_flow = shop.kind == "flow-shop"
    try:
        plain = {"no_wait": False, "blocking": False, "swaps": True, "factories": 1}
        return replace(shop, permutation=is_flow, **plain).digest  # type: ignore[arg-type]
    except ModelError:
        return ""


@cache
def _families() -> dict[str, list[_Member]]:
    """For each digest that has relatives, all instances of the same data."""
    by_plain: dict[tuple[InstanceSet, str], list[_Member]] = defaultdict(list)
    for home in (home for name in bundled_names() for home in sets_of(name).values()):
        variant = home.definition.get("variant")
        if variant in (*_ADDED_RULES, "non-permutation"):
            rules = Rules(frozenset(_ADDED_RULES.get(variant, ())), variant == "non-permutation")
            for name in home.pins:
                by_plain[home.origin, name].append((home, name, rules))
        elif plain_id := home.definition.get("distributes"):
            collection, _, key = plain_id.partition("/")
            for name in home.pins:
                plain, _, factories = name.rpartition("_f")
                member = (home, name, Rules(factories=int(factories)))
                by_plain[sets_of(collection)[key], plain].append(member)
    families = ([(*plain, Rules()), *others] for plain, others in by_plain.items())
    return {home.pins[name].digest: family for family in families for home, name, _ in family}
