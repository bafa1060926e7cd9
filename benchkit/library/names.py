"""Finds the entry that a table or a submission means by a name."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property, lru_cache
from pathlib import PurePosixPath

from benchkit.formats.text.archives import base_name
from benchkit.library.catalog.instance_sets import PIN_LENGTH, InstanceSet, all_sets
from benchkit.library.entry import Entry
from benchkit.model.errors import InputError, quoted

_LEADING_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_SEPARATOR = re.compile(r"[-_ ]")
_SETS_SHOWN = 4


class NameIndex:
    """By id, digest, name or published file name, in any case and with any extension.

    A name may have words of its set before or after it, as in `edata_la01` or `edata/la01.txt`.
    """

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.entries = list(entries)
        self._by_key: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            keys = (entry.id, entry.name, PurePosixPath(entry.file).stem, entry.short_digest)
            for key in {key.lower() for key in keys}:
                self._by_key[key].append(entry)

    def named(self, name: str) -> list[Entry]:
        """The entries with just this id, name or file name."""
        return _first_bearers(self._by_key.get(name.lower(), []))

    def unpadded(self, name: str) -> list[Entry]:
        """The entries whose name differs only in leading zeros, such as `ta001` for `ta1`."""
        return _first_bearers(self._unpadded.get(_LEADING_ZEROS.sub("", name.lower()), []))

    @cached_property
    def _unpadded(self) -> dict[str, list[Entry]]:
        by_key = defaultdict(list)
        for entry in self.entries:
            by_key[_LEADING_ZEROS.sub("", entry.name.lower())].append(entry)
        return by_key

    def matches(self, name: str) -> list[Entry]:
        """The entries that a name may mean, once its folders and extensions are taken off."""
        name = name.strip().lower()
        if name in self._by_key:
            return self.named(name)
        if len(name) > PIN_LENGTH and set(name) <= set("0123456789abcdef"):
            return self.named(name[:PIN_LENGTH])
        stem = base_name(name)
        while not (found := self._by_key.get(stem) or self._with_set(stem)) and "." in stem:
            stem = stem.rpartition(".")[0]
        # Where sets share a name, the folders above it may tell which is meant.
        if len(found) > 1:
            fits = [(len(set_words_in(name, e.id)), _has_folder(name, e.id)) for e in found]
            found = [entry for entry, fit in zip(found, fits, strict=True) if fit == max(fits)]
        return _first_bearers(found)

    def _with_set(self, stem: str) -> list[Entry]:
        """For a name with other words around it, all of which are words of the entry's set."""
        cuts = [mark.start() for mark in _SEPARATOR.finditer(stem[:100])]
        found = []
        for start in [0, *(cut + 1 for cut in cuts[:4])]:
            for end in [len(stem), *cuts[-4:]]:
                for entry in self._by_key.get(stem[start:end], ()):
                    if _words(f"{stem[:start]} {stem[end:]}") <= _set_words(entry.id):
                        found.append(entry)
        return found

    def find(self, name: str) -> Entry:
        """The one entry that a name means. None, or several, is an error."""
        found = self.matches(name)
        if not found:
            raise InputError(self._unknown(name))
        if len(found) > 1:
            listed = " or ".join(entry.id for entry in found[:_SETS_SHOWN])
            sets = {entry.id.rpartition("/")[0] for entry in found}
            remedy = "choose its set with --set" if len(sets) == len(found) else "write the id"
            raise InputError(f"{quoted(name)} could be {listed}; {remedy}")
        return found[0]

    def _unknown(self, name: str) -> str:
        """A similar name may be another problem's, so an instance of this very name comes first."""
        homes = {entry.home.id for entry in self.entries if entry.home}
        if homes and (elsewhere := library_index().matches(name)):
            listed = " or ".join(entry.id for entry in elsewhere[:_SETS_SHOWN])
            return (
                f"unknown instance {quoted(name)}; the library has {listed}, outside the selection"
            )
        known = {entry.name.lower(): entry.name for entry in self.entries[:5000]}
        # What stands beside a known name, as in `setups_ta001`, may make it another problem.
        if not any(_is_part(own, name) for own in known):
            alike = [own for own in known if _count_of_numbers(own) == _count_of_numbers(name)]
            for nearest in get_close_matches(name.lower()[:200], alike, n=1, cutoff=0.75):
                return f"unknown instance {quoted(name)}; did you mean {known[nearest]!r}?"
        example = f", such as {self.entries[0].id}" if self.entries else ""
        return f"unknown instance {quoted(name)}; write a name or id from `benchkit list`{example}"


def library_index() -> NameIndex:
    """The names of the whole library."""
    return _index_of(tuple(all_sets()))


@lru_cache(maxsize=1)
def _index_of(homes: tuple[InstanceSet, ...]) -> NameIndex:
    return NameIndex(Entry.of(home, name) for home in homes for name in home.pins)


def set_words_in(name: str, instance_id: str) -> set[str]:
    """The words of an instance's collection and set that a name or path has too."""
    return _words(name) & _set_words(instance_id)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.lower()))


def _set_words(instance_id: str) -> set[str]:
    return _words(instance_id.rpartition("/")[0])


def _has_folder(path: str, instance_id: str) -> bool:
    return f"/{instance_id.split('/')[-2:][0]}/" in f"/{path}"


def _count_of_numbers(name: str) -> int:
    """`ta20_5_0` is no misspelling of `ta050`."""
    return len(re.findall(r"\d+", base_name(name)))


def _is_part(known: str, name: str) -> bool:
    known, name = known.lower(), base_name(name).lower()
    return known in name and re.search(rf"(^|[-_ ]){re.escape(known)}($|[-_ .])", name) is not None


def _first_bearers(entries: list[Entry]) -> list[Entry]:
    """`la01` is Lawrence's job shop, unless only its adaptations are in question."""
    return [entry for entry in entries if not (entry.home and entry.home.is_adapted)] or entries
