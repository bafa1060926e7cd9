"""From the names in a published table to those of the catalog."""

import csv
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any

from benchkit.files import bundled
from benchkit.formats.text.archives import base_name
from benchkit.library.catalog.instance_sets import InstanceSet
from benchkit.library.entry import Entry
from benchkit.library.names import NameIndex, library_index, set_words_in

_SIZES = "20_5 20_10 20_20 50_5 50_10 50_20 100_5 100_10 100_20 200_10 200_20 500_20"
FLOW_SHOP_NAMES = {
    f"taillard1993/tai{size}_{index}.txt": f"ta{10 * group + index + 1:03}"
    for group, size in enumerate(_SIZES.split())
    for index in range(10)
}
"""Taillard's flow shops in the tables of fontanf/shopschedulingsolver. Nine of these file names
are also the names of open shops."""
_DISTRIBUTED = re.compile(r"(?i)(ta\d{3})_([2-7])( \(.*\))?")


class TableNames(NameIndex):
    """The names in a user's table, which may be those of a published table of the catalog.

    A name that says which set it is from never matches an instance of another set.
    """

    def matches(self, name: str) -> list[Entry]:
        name = FLOW_SHOP_NAMES.get("/".join(name.split("/")[-2:]), name)
        if found := self._in_folder(name):
            return found
        published = [
            entry
            for home, ours in self._translations
            if (own := home.name_of_file(ours(name)))
            for entry in self.named(f"{home.id}/{own}")
        ]
        if published:
            return list(dict.fromkeys(published))
        if name.startswith("mmrcpsp_MMLIB_"):  # ScheduleOpt's runs on the sets with better tables
            return super().matches(name.removeprefix("mmrcpsp_"))
        # Beside the flow shop `ta001` itself, the last number could as well be that of a run.
        if (distributed := _DISTRIBUTED.fullmatch(name)) and not any(
            entry.name == distributed[1].lower() for entry in self.named(distributed[1])
        ):
            return self.named(f"{distributed[1]}_f{distributed[2]}")
        if (short := base_name(name)) != name:
            spellings = {entry.name for entry in self.unpadded(short)} - {short.lower()}
            folder = name.removesuffix(short)
            found = [entry for own in sorted(spellings) for entry in self._in_folder(folder + own)]
            return [entry for entry in found if set_words_in(folder, entry.id)]
        # `ta01` is a job shop, and no short form of the flow shop `ta001`.
        padded = self.unpadded(name.strip())
        return [] if padded and library_index().named(name.strip()) else padded

    def _in_folder(self, path: str) -> list[Entry]:
        return [entry for entry in super().matches(path) if not is_of_other_set(path, entry.id)]

    @cached_property
    def _translations(self) -> list[tuple[InstanceSet, Callable[[str], str]]]:
        homes = dict.fromkeys(entry.home for entry in self.entries if entry.home)
        tables = ((home, table) for home in homes for table in home.definition.get("bounds", ()))
        rules = {(home, str(table["names"])): table for home, table in tables if "names" in table}
        return [(home, translation(table, home)) for (home, _), table in rules.items()]


def is_of_other_set(name: str, instance_id: str) -> bool:
    """Whether a path such as `edata/la01` fits another instance of the library better."""
    if base_name(name) == name or name.lower() == instance_id.lower():
        return False
    library = library_index()
    if not library.named(instance_id):
        return False
    own = set_words_in(name, instance_id)
    return any(set_words_in(name, other.id) > own for other in library.matches(name))


def translation(table: dict[str, Any], home: InstanceSet | None = None) -> Callable[[str], str]:
    """By the table's `names`. A row that is about another set gets the empty name.

    >>> ours = translation({"names": {"pattern": "Large_Ta(.+)_(.)", "becomes": r"ta\\1_f\\2"}})
    >>> ours("Large_Ta002_3"), ours("Small_2")
    ('ta002_f3', '')
    """
    if "names" not in table:
        return str
    rule = table["names"]
    pattern = re.compile(rule["pattern"])
    aliases: dict[str, str] = {}
    if "aliases" in rule:
        with bundled("instances", rule["aliases"]).open(newline="") as file:
            aliases = {row["alias"]: row["name"] for row in csv.DictReader(file)}
    if "first_number" in rule and home is not None:
        aliases = {str(number): name for number, name in enumerate(home.pins, rule["first_number"])}

    def ours(theirs: str) -> str:
        found = pattern.fullmatch(theirs)
        name = found.expand(rule.get("becomes", r"\1")) if found else ""
        return aliases.get(name, "" if "first_number" in rule else name)

    return ours
