"""Which instance a submitted file, or a name within it, stands for."""

import re

from benchkit.formats.text.archives import base_name
from benchkit.library.entry import Entry
from benchkit.library.names import NameIndex

_WORDS_TRIED = 20
_AFFIX = r"solutions?|sol|results?|res|schedule|sched|output|out|best|plan|opt"
_GLUED_AFFIX = re.compile(rf"(?i)^(?:{_AFFIX})(?=[a-z])|(?<=\d)(?:{_AFFIX})\b")


class Names(NameIndex):
    """Also knows `ta1` for `ta001`, which is safe here since the user has named the set."""

    def named(self, name: str) -> list[Entry]:
        return super().named(name) or self.unpadded(name)

    def matches(self, name: str) -> list[Entry]:
        return super().matches(name) or self.named(name.strip())

    def of_file(self, path: str) -> Entry:
        """By the file's name, by the longest run of words in it, or else by its folder's name."""
        if self.matches(path):
            return self.find(path)
        file = base_name(path)
        folder = base_name(path.removesuffix(file).rstrip("/\\"))
        inner = self._name_within(file) or self._name_within(_GLUED_AFFIX.sub("", file))
        # A name that has a number of its own, such as ta999, is not one like `solution.txt`.
        if not inner and not re.search(r"\d", re.sub(r"(?i)(seed|run)[ _-]?\d+", "", file)):
            inner = self._name_within(folder)
        if not inner:
            return self.find(file)
        return self.find(path.removesuffix(file) + inner if super().named(inner) else inner)

    def of_first(self, names: list[str]) -> Entry:
        """Of a digest and a name, the digest counts; the name chooses among equal instances."""
        matches = [self.matches(name) for name in names]
        if len(matches) == 1 or not matches[0]:
            return self.find(names[-1])
        agreed = [entry for entry in matches[0] if entry in matches[-1]]
        return (agreed or matches[0])[0]

    def _name_within(self, text: str) -> str:
        """Empty if there is none, or if there are two of which neither contains the other."""
        parts = re.split(r"([-_. ()+,])", text)[: 2 * _WORDS_TRIED + 1]
        runs = (
            "".join(parts[first:last])
            for first in range(0, len(parts), 2)
            for last in range(first + 1, len(parts) + 1, 2)
        )
        known = [run for run in runs if len(run) > 2 and self.named(run)]
        longest = max(known, key=len, default="")
        return longest if all(run in longest for run in known) else ""
