"""Works out whose schedules a table's values are about, and which statistic of them they are."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from benchkit.formats.text.headings import is_own_result, read_heading
from benchkit.model.errors import InputError, quoted, unknown_name
from benchkit.plugins.discovery import installed
from benchkit.validation.claims_table import ClaimedValue, ClaimsTable
from benchkit.validation.outcome import Judged

STATISTICS = ("best", "mean", "median", "worst", "run")
_RESULTS = (None, "objective", "upper_bound")


def require_statistic(statistic: str | None) -> None:
    """Raise InputError unless a table's values can be this statistic."""
    if statistic is not None and statistic not in STATISTICS:
        raise InputError(unknown_name("statistic", statistic, STATISTICS))


class Attribution:
    """Pairs each row of a table with the entries of a submission that can confirm it.

    A run folder names its solvers. In any other submission, a solver is recognised by its name in
    the name of a folder or a file.

    Args:
        table: The claims.
        entries: The submission's entries.
        submission: Its path.
        solver: The solver that the user says the values are from.
        statistic: The statistic that the user says they are.

    Raises:
        InputError: If the values are one solver's, and it is not clear which schedules are too.
    """

    def __init__(
        self,
        table: ClaimsTable,
        entries: list[Judged],
        submission: Path,
        solver: str | None = None,
        statistic: str | None = None,
    ) -> None:
        self._source = table.source
        self._entries = entries
        self._above = len(submission.parent.parts)
        self._labels = list(dict.fromkeys(entry.solver for entry in entries if entry.solver))
        spellings = {_with_budget(entry) for entry in entries if entry.solver} | {*self._labels}
        spellings.update(*map(_short_names, self._labels))
        self._spellings = sorted(spellings, key=lambda name: (-len(name), name))
        self._stated_statistic = statistic
        in_heading, self._rest_of_heading = self._split(table.column if table.has_heading else "")
        if statistic is None and read_heading(self._rest_of_heading).statistic == "sd":
            cause = f"the column {quoted(table.column)} has standard deviations, not results"
            raise InputError(f"{cause}; choose another with --claims-column", table.source)
        in_rows = list(dict.fromkeys(claim.solver for claim in table.claims if claim.solver))
        in_columns = (self._split(heading)[0] for heading in table.other_columns)
        self._names = [name for name in (in_heading, *in_rows, *in_columns) if name]
        self.claims = table.claims
        # The entries of a run folder name their solver themselves.
        named = solver or in_heading
        self.solver_of_files = named if not self._labels and self._named(named) else None
        if solver is not None:
            chosen = self._chosen(solver, in_rows)
            by_solver = dict.fromkeys(["", *in_rows], chosen)
        elif len(in_rows) > 1:
            by_solver = {name: self._named(name) for name in ["", *in_rows]}
        else:
            name = in_rows[0] if in_rows else in_heading
            is_one_of_several = table.column in table.other_columns
            by_solver = dict.fromkeys(["", *in_rows], self._meant(name, is_one_of_several))
        self._by_row: dict[tuple[str, str], list[Judged]] = defaultdict(list)
        for name, own in by_solver.items():
            for entry in own:
                self._by_row[name, entry.instance].append(entry)

    def statistic(self, sense: str) -> str | None:
        """One of `STATISTICS`, or None if neither the user nor the heading says."""
        return self._stated_statistic or read_heading(self._rest_of_heading, sense).statistic

    def entries_for(self, claim: ClaimedValue, instance: str) -> list[Judged]:
        """The entries for this instance by the row's solver, and with its seed if it has one."""
        entries = self._by_row.get((claim.solver, instance), [])
        return [e for e in entries if claim.seed is None or e.seed in (None, claim.seed)]

    def _split(self, heading: str) -> tuple[str, str]:
        """The solver's name in a heading, and the rest. A label may hold words such as "min"."""
        if heading in self._spellings and heading not in STATISTICS:
            return heading, ""
        for name in (name for name in self._spellings if name not in STATISTICS):
            rest = f" {_words(heading)} ".replace(f" {_words(name)} ", " ", 1)
            if _holds([_words(heading)], _words(name)) and not read_heading(rest).solver:
                return name, rest
        meaning = read_heading(heading)
        is_generic = is_own_result(heading) and _words(heading) not in ("our", "ours", "proposed")
        return meaning.solver if meaning.role in _RESULTS and not is_generic else "", heading

    def _chosen(self, solver: str, in_rows: list[str]) -> list[Judged]:
        """The user's choice selects the solver's schedules, or its rows, or both."""
        self._names.append(solver)
        named = self._named(solver)
        rows = [claim for claim in self.claims if _words(claim.solver) == _words(solver)]
        if rows:
            self.claims = rows
        elif len(in_rows) > 1 or not named:
            choices = in_rows if len(in_rows) > 1 else self._labels or self._folders()
            raise InputError(unknown_name("solver", solver, choices), self._source)
        return named or self._meant("", is_one_of_several=True)

    def _meant(self, name: str, is_one_of_several: bool) -> list[Judged]:
        """The entries of the one solver that all of the values are from."""
        if not name and not is_one_of_several:
            return self._entries
        if named := self._named(name):
            return named
        rivals = (other for other in self._names if other != name)
        of_rivals = {id(entry) for other in rivals for entry in self._named(other)}
        left = [entry for entry in self._entries if id(entry) not in of_rivals]
        is_other_solver = self._labels and name.lower() in installed("solver")
        if left and len(self._labels) <= 1 and not is_other_solver:
            return left
        choices = ", ".join(quoted(one, 60) for one in self._labels or self._folders())
        whose = f"of {quoted(name)}" if name else "in this column"
        cause = f"it is not clear which schedules are behind the values {whose}"
        raise InputError(f"{cause}; name one of {choices} with --claims-solver", self._source)

    def _named(self, name: str) -> list[Judged]:
        """The entries that bear a solver's name. An exact match is preferred to a looser one."""
        if not (words := _words(name)):
            return []
        return self._runs_named(name, words) if self._labels else self._files_named(words)

    def _runs_named(self, name: str, words: str) -> list[Judged]:
        if exact := [e for e in self._entries if name in (e.solver, _with_budget(e))]:
            return exact
        for spellings in (lambda label: [label], _short_names):
            labels = [one for one in self._labels if words in map(_words, spellings(one))]
            if len(labels) == 1:
                return [entry for entry in self._entries if entry.solver == labels[0]]
        return []

    def _files_named(self, words: str) -> list[Judged]:
        paths = [(entry, list(map(_words, self._parts(entry)))) for entry in self._entries]
        if exact := [entry for entry, parts in paths if words in parts[:-1]]:
            return exact
        # The files of "GA LS" are not those of "GA".
        longer = [n for n in map(_words, self._names) if n != words and _holds([n], words)]
        return [
            entry
            for entry, parts in paths
            if _holds(parts, words) and not any(_holds(parts, other) for other in longer)
        ]

    def _parts(self, entry: Judged) -> tuple[str, ...]:
        """The folders from the submission's own on, and the name of the file."""
        return Path(entry.source).parts[self._above :]

    def _folders(self) -> list[str]:
        return sorted({folder for entry in self._entries for folder in self._parts(entry)[:-1]})


def _with_budget(entry: Judged) -> str:
    """The label that a report gives a solver when the runs had several budgets."""
    return f"{entry.solver} [{entry.budget}]"


def _short_names(label: str) -> list[str]:
    """For `mine.py:solve`, the file and the function. For `tabu:tenure=9`, the solver."""
    first, *rest = label.split(":")
    return [Path(first).stem, *rest[:1]] if first.endswith(".py") else [Path(first).stem]


def _words(text: str) -> str:
    """The text in lower case, with one space for all punctuation. A plus sign is part of a name."""
    return " ".join(re.findall(r"[^\W_]+|\+", text.lower()))


def _holds(texts: Iterable[str], words: str) -> bool:
    return any(f" {words} " in f" {text} " for text in texts)
