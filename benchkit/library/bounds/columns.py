"""Gives the columns of a table of results or bounds their roles, by heading or by `--columns`."""

import logging
import re
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from benchkit.formats.text.headings import (
    heading_key,
    is_summary,
    ranked_role,
    read_heading,
    role_of,
)
from benchkit.formats.text.ignored import ignored_column, ignored_line
from benchkit.formats.text.numerals import is_absent, looks_numeric
from benchkit.formats.text.sheets import Row
from benchkit.library.bounds.grids import lacks_a_column, read_grid, without_html
from benchkit.model.errors import InputError, quoted, unknown_name

ColumnsArgument = Mapping[str, str | int | Sequence[str | int]]

_VALUE_ROLES = {"objective", "lower_bound", "upper_bound", "best_known", "optimum"}
_JOINED_BY = {"instance": "_", "set": "/"}
_YES = ("1", "1.0", "yes", "y", "true", "*", "x")
_NO = ("0", "0.0", "no", "n", "false")
_AROUND_DIGITS = re.compile(r"\*+$|^\[[\d.]+;(?=[ \d.]+\]$) ?|\]$|(?<=\d)[\s'](?=\d{3}$)")
_HEADINGS_SHOWN = 30
_log = logging.getLogger("benchkit")


@dataclass(frozen=True)
class StatedColumns:
    """The option `--columns`: for each role, headings or numbers from 1. Empty means no column.

    If it `is_shared` by several tables, a heading applies only to the tables that have it.
    """

    headings: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    is_shared: bool = False

    @classmethod
    def of(
        cls, columns: ColumnsArgument | None, roles: Collection[str], is_shared: bool = False
    ) -> "StatedColumns":
        """From the argument of a public function. A role may be given by a usual heading."""
        headings: dict[str, tuple[str, ...]] = {}
        for word, stated in (columns or {}).items():
            role = word.lower() if word.lower() in roles else role_of(word)
            if role is None or role not in roles:
                raise InputError(f"--columns has no role {quoted(word)}; use {', '.join(roles)}")
            if role in headings:
                raise InputError(f"--columns gives the role {role} twice")
            listed = [stated] if isinstance(stated, str | int) else stated
            headings[role] = tuple(filter(None, map(str, listed)))
        return cls(headings, is_shared)

    def only(self, *roles: str) -> "StatedColumns":
        """For a table that has no use for the other roles."""
        kept = {role: own for role, own in self.headings.items() if role in roles}
        return StatedColumns(kept, self.is_shared)


NOT_STATED = StatedColumns()


class Table:
    """A table whose columns are given roles one by one. A column has at most one role.

    `roles` has the positions of the columns of each role that is settled, and `ignored` has a
    phrase for each line that is not used.
    """

    def __init__(self, text: str, source: str, stated: StatedColumns = NOT_STATED) -> None:
        self.source = source
        self._stated = stated
        text = without_html(text, source)
        self._grid = read_grid(text, source, self._is_header)
        self.lacks_a_column = lacks_a_column(text, self._grid)
        self.header = self._grid.header
        self.title = " ".join(line for _, line in self._grid.above)
        above = (line for line in self._grid.above if not line[1].lstrip().startswith("#"))
        self.ignored = [ignored_line(*line) for line in above]
        self.roles: dict[str, list[int]] = {}
        for line, cells in self._grid.rows:
            cause = f"the row has {len(cells)} cells, but the header has {len(self.header)}"
            if len(cells) > len(self.header):
                raise InputError(cause, source, line)
            # Between spaces, an empty cell or a heading of two words shifts the columns.
            if (
                self._grid.delimiter == " "
                and len(cells) < len(self.header)
                and not _sums_up(cells[0])
            ):
                raise InputError(f"{cause}; separate the cells with commas or tabs", source, line)
        for role, headings in stated.headings.items():
            self._take_stated(role, headings)
        self._find_instances()
        if self.lacks_a_column:
            self.ignore("that every row has fewer cells than the header, so columns may be shifted")

    def _is_header(self, cells: list[str]) -> bool:
        stated = {
            heading_key(heading): role
            for role, headings in self._stated.headings.items()
            for heading in headings
            if not heading.isdecimal()
        }
        roles = {stated.get(heading_key(cell)) or role_of(cell) for cell in cells}
        if "instance" not in roles:
            return False
        # Solvers' names, or years, are headings too. A line such as "Name;J30" is a title.
        has_instance = "instance" in map(heading_key, cells) and len(cells) > 2
        return bool(roles & _VALUE_ROLES) or (has_instance and all(map(heading_key, cells)))

    def _take_stated(self, role: str, headings: tuple[str, ...]) -> None:
        positions = []
        for whole in headings:
            for heading in [whole] if self._positions_of(whole) else whole.split("+"):
                found = self._positions_of(heading.strip())
                if len(found) > 1:
                    numbers = " or ".join(str(position + 1) for position in found)
                    cause = f"several columns are headed {quoted(heading)}"
                    raise self.error(f"{cause}; give --columns {role} the number {numbers}")
                if not found and self._stated.is_shared:
                    unused = f"--columns {role}={whole} is not used for it"
                    _log.warning("%s has no column %s, so %s", self.source, quoted(heading), unused)
                    return
                if not found:
                    cause = unknown_name("column", heading, ())
                    raise self.error(f"{cause} in --columns. {self._found()}")
                positions += found
        for position in positions:
            if position not in self.free or positions.count(position) > 1:
                raise self.error(f"--columns names the column {self.label(position)} twice")
        self.roles[role] = positions

    def _positions_of(self, heading: str) -> list[int]:
        """The exact heading comes first, since "Time" and "Time (ms)" may both be there."""
        for spell in (str, str.lower, lambda text: re.sub(r"[^\w%+]|_", "", text.lower())):
            found = [at for at, own in enumerate(self.header) if spell(own) == spell(heading)]
            if found and spell(heading):
                return found
        if heading.isdecimal():
            return [int(heading) - 1] if 1 <= int(heading[:9]) <= len(self.header) else []
        key = heading_key(heading) if "+" not in heading else ""
        return [at for at, own in enumerate(self.header) if key and heading_key(own) == key]

    def _find_instances(self) -> None:
        self.find_label("instance")
        if "instance" not in self.roles and 0 in self.free and any(self.header):
            is_index = heading_key(self.header[0]) in ("", "unnamed0")  # as pandas writes it
            if is_index and not self.has_numbers(0):
                self.roles["instance"] = [0]
        if not self.roles.get("instance"):
            raise self.missing("instance", [at for at in self.free if not self.has_numbers(at)])
        self.find_label("set")
        # Beside the instance, these columns say which problem or benchmark it belongs to.
        groups = [
            at for at in self.free if heading_key(self.header[at]) in ("problem", "benchmark")
        ]
        self.roles.setdefault("set", groups)

    @property
    def free(self) -> list[int]:
        """The columns that have no role yet."""
        taken = {position for own in self.roles.values() for position in own}
        return [position for position in range(len(self.header)) if position not in taken]

    def cells(self, position: int) -> list[str]:
        """A column's cells, without the marks of bold type in Markdown."""
        column = (cells[position] if position < len(cells) else "" for _, cells in self._grid.rows)
        return [cell.strip("*`") if cell[:1] in "*`" and cell[1:] else cell for cell in column]

    def has_numbers(self, position: int) -> bool:
        """Whether any cell of the column is a number, such as `12.5`, `1 286*` or `[427;447]`."""
        return any(looks_numeric(_AROUND_DIGITS.sub("", cell)) for cell in self.cells(position))

    def has_marks(self, position: int) -> bool:
        """Whether the column says yes or no, as one that is headed "Optimal" often does."""
        stated = {cell.lower() for cell in self.cells(position) if not is_absent(cell)}
        return bool(stated) and stated <= {*_YES, *_NO}

    def possible_values(self) -> list[int]:
        """The free columns of numbers whose heading does not rule out values or bounds."""
        roles = {at: read_heading(self.header[at]).role for at in self.free if self.has_numbers(at)}
        found = [at for at in roles if roles[at] in (None, *_VALUE_ROLES - {"lower_bound"})]
        return sorted(found, key=lambda at: roles[at] is None)

    def differing(self, line: int, other: int) -> list[int]:
        """The free columns in which two rows differ, those with words first."""
        lines = [number for number, _ in self._grid.rows]
        first, second = lines.index(line), lines.index(other)
        found = [at for at in self.free if self.cells(at)[first] != self.cells(at)[second]]
        return sorted(found, key=self.has_numbers)

    def headed(self, *meanings: str) -> list[int]:
        """The free columns whose whole heading has one of these roles, the most usual first."""
        ranks = {at: ranked_role(self.header[at]) for at in self.free}
        found = {at: rank[1] for at, rank in ranks.items() if rank and rank[0] in meanings}
        return sorted(found, key=found.__getitem__)

    def find_label(self, role: str) -> None:
        """Takes the column with the most usual heading: a table may have a name and a path."""
        if role not in self.roles and (found := self.headed(role)):
            self.roles[role] = found[:1]

    def find_figure(self, role: str, positions: Sequence[int] | None = None) -> None:
        """Takes these columns, by default those of the role. If there are two, they must agree."""
        found = self.headed(role) if positions is None else positions
        if role in self.roles or not found:
            return
        for other in found[1:]:
            if self.cells(other) != self.cells(found[0]):
                both = f"the columns {self.label(found[0])} and {self.label(other)}"
                choice = self.option(role, found[:1])
                raise self.error(f"{both} both give the {role}; choose one, as in {choice}")
        self.roles[role] = list(found[:1])

    def has(self, *roles: str) -> bool:
        """Whether a column has one of these roles."""
        return any(self.roles.get(role) for role in roles)

    def heading(self, role: str) -> str:
        """What the table calls the column of this role; empty if there is none."""
        return self.header[self.roles[role][0]] if self.has(role) else ""

    def rows(self, roles: Mapping[str, Sequence[int]] | None = None) -> Iterator[Row]:
        """The rows that are about an instance, with their cells by role."""
        columns = {}
        for role, positions in (self.roles if roles is None else roles).items():
            if len(positions) > 1 and role not in ("instance", "set", "solver", "seed", "source"):
                raise self.error(f"--columns gives {len(positions)} columns for the {role}")
            parts = zip(*map(self.cells, positions), strict=True)
            if positions:
                columns[role] = [_JOINED_BY.get(role, " ").join(filter(None, p)) for p in parts]
        for index, (line, _) in enumerate(self._grid.rows):
            cells = {role: column[index] for role, column in columns.items()}
            row = Row(self.source, line, cells, [], self._grid.delimiter)
            if _sums_up(row.text("instance") or row.text("set")):
                self.ignore(f"line {line}, which sums up the others")
            elif not row.text("instance"):
                raise row.error("the instance is missing")
            else:
                yield row

    def ignore(self, phrase: str) -> None:
        """Notes a part of the table that is not used."""
        if phrase not in self.ignored[:200]:
            self.ignored.append(phrase)

    def unused_columns(self) -> list[str]:
        """A phrase for each column without a role. Those that may matter most come first."""
        unused = [at for at in self.free if any(self.cells(at))]
        unused.sort(key=lambda at: read_heading(self.header[at]).role not in _VALUE_ROLES)
        return [ignored_column(self.header[at], at + 1) for at in unused]

    def label(self, position: int) -> str:
        """A column as a message names it."""
        return quoted(self.header[position], 40) if self.header[position] else str(position + 1)

    def option(self, role: str, positions: Sequence[int]) -> str:
        """The option that gives these columns this role, as it can be pasted into a shell."""
        words = [
            heading
            if re.fullmatch(r"[^,+\n]{1,40}", heading := self.header[at])
            and self._positions_of(heading) == [at]
            else str(at + 1)
            for at in positions
        ]
        others = [f"{r}={'+'.join(own)}" for r, own in self._stated.headings.items() if r != role]
        return "--columns " + shlex.quote(",".join([*others, f"{role}={'+'.join(words)}"]))

    def missing(self, role: str, likely: Sequence[int], advice: str = "") -> InputError:
        """The error for a role that no column has. It offers the first `likely` column."""
        example = f", for example {self.option(role, likely[:1])}" if likely else ""
        remedy = f"Rename the right column to {role}, or name it with --columns {role}=HEADING"
        if not any(self.header):
            remedy = "Add a line of headings, or number the columns with --columns ROLE=NUMBER,..."
        sentences = [
            f"found no column for the role {role}",
            self._found(),
            remedy + example,
            advice,
        ]
        return self.error(". ".join(filter(None, sentences)))

    def _found(self) -> str:
        if not any(self.header):
            return f"The table has {len(self.header)} columns and no headings"
        listed = ", ".join(quoted(heading, 40) for heading in self.header[:_HEADINGS_SHOWN])
        more = len(self.header) - _HEADINGS_SHOWN
        return f"The headings are {listed}" + f" and {more:,} more" * (more > 0)

    def error(self, cause: str) -> InputError:
        """An error that points at the header."""
        return InputError(cause, self.source, self._grid.line or "")


def says_yes(row: Row, role: str) -> bool:
    """Whether a cell that must be yes, no or empty is yes."""
    word = row.text(role).lower()
    if word not in (*_YES, *_NO) and not is_absent(word):
        remedy = f"--columns {role}= leaves the column out"
        raise row.error(f"expected yes or no for {role}, not {quoted(word, 30)}; {remedy}")
    return word in _YES


def _sums_up(name: str) -> bool:
    """A name such as `max-10` or `all.txt` is an instance's."""
    return is_summary(name) and not re.match(r"\w+[-./]\w", name)
