"""Splits instances into those to tune on and those to report on."""

import hashlib
import math
import re
from functools import lru_cache
from typing import NamedTuple

from benchkit.formats.text.key_values import key_values
from benchkit.library.catalog.instance_sets import InstanceSet, recognise_all
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, quoted, unknown_name

PART = re.compile(r"(?P<selector>.+):(?P<part>train|test)(?:,(?P<settings>[^:/]*))?")
"""A selector's ending, as in `psplib/j120:test` or `psplib/j120:train,share=0.2,seed=7`."""

TEST_SHARE = 0.5


class Split(NamedTuple):
    """Each part keeps the order of the selection."""

    train: list[Entry]
    test: list[Entry]

    @classmethod
    def of(cls, entries: list[Entry], tested: frozenset[str]) -> "Split":
        """`tested` holds the short digests of the test part."""
        train = [entry for entry in entries if entry.short_digest not in tested]
        return cls(train, [entry for entry in entries if entry.short_digest in tested])


def split(entries: list[Entry], share: float = TEST_SHARE, seed: int = 0) -> Split:
    """An instance's part depends only on its digest, the share and the seed.

    An instance of the library has the part that it gets in a stratified sample of its whole set.
    Any other instance is a test instance with probability `share`. A part may be empty.
    """
    if not 0 < share < 1:
        raise InputError(f"the test share is {share}, but must lie between 0 and 1")
    digests = {entry.short_digest for entry in entries}
    # Adding a collection must not move its instances, so only the library's own sets count.
    homes = {d: home for d, (home, _) in recognise_all(digests).items() if home.pack is None}

    def is_tested(digest: str) -> bool:
        if digest in homes:
            return digest in _tested_in(homes[digest], share, seed)
        return _draw(seed, digest) < share

    return Split.of(entries, frozenset(filter(is_tested, digests)))


@lru_cache(maxsize=128)
def _tested_in(home: InstanceSet, share: float, seed: int) -> frozenset[str]:
    return stratified_sample([Entry.of(home, name) for name in home.pins], share, seed)


def stratified_sample(entries: list[Entry], share: float, seed: int) -> frozenset[str]:
    """The short digests of `share` of each stratum, to within one instance.

    A stratum is the instances of one set that agree in size and factors.
    """
    places: dict[str, tuple[float, float]] = {}
    for entry in entries:
        home = entry.original.set_id if entry.original else ""
        stratum = (home, entry.summary.n, entry.summary.m, sorted(entry.factors.items()))
        place = (_draw(seed, stratum), _draw(seed, entry.short_digest))
        places[entry.short_digest] = min(place, places.get(entry.short_digest, place))
    # Systematic sampling: what one stratum is rounded down by, the next is rounded up by.
    offset = _draw(seed, "offset")
    return frozenset(
        digest
        for rank, digest in enumerate(sorted(places, key=places.__getitem__))
        if math.floor((rank + 1) * share + offset) > math.floor(rank * share + offset)
    )


def _draw(seed: int, word: object) -> float:
    return int.from_bytes(hashlib.sha256(repr((seed, word)).encode()).digest()[:6]) / 2**48


def part_of(entries: list[Entry], part: str, settings: str) -> list[Entry]:
    """The part that a selector's ending names."""
    given = key_values(settings)
    for key in given.keys() - {"share", "seed"}:
        raise InputError(unknown_name("setting of a split", key, ("share", "seed")))
    try:
        share = float(given.get("share", TEST_SHARE))
        seed = int(given.get("seed", 0))
    except ValueError:
        raise InputError(f"{quoted(settings)}: share is a number, and seed a whole one") from None
    parts = split(entries, share, seed)
    if chosen := parts.train if part == "train" else parts.test:
        return chosen
    cause = f"none of the selected instances is in the {part} part"
    raise InputError(f"{cause}; select more instances, or choose another seed or share")
