"""The outcome of a validation in words, for the terminal and for the head of its page."""

from collections import Counter

from benchkit.formats.text.archives import base_name
from benchkit.formats.text.ignored import list_ignored
from benchkit.report.tables import counted, no_record_text, plain
from benchkit.validation.outcome import CLAIM_VERDICTS, Judged, JudgedTable, Validation

_ENTRIES_LISTED = 50
_NAMES_LISTED = 5
_READINGS_LISTED = 3


def headline(validation: Validation) -> str:
    """The two counts that decide."""
    return f"{validation.count('feasible'):,} feasible, {validation.rejected:,} rejected"


def lines(validation: Validation) -> list[str]:
    """The entries that need a look, each claim of the table, and then the summary."""
    remarkable = [entry for entry in validation.entries if entry.reason or entry.audit]
    found = [
        f"{entry.instance}: {entry.outcome}: {_faults(entry, validation)}"
        for entry in remarkable[:_ENTRIES_LISTED]
    ]
    if (more := len(remarkable) - _ENTRIES_LISTED) > 0:
        found.append(f"... and {more} more, which --json and -o list")
    for row in validation.table.rows if validation.table else ():
        claim = f"{row.instance}: claim of {plain(row.claimed)}: {row.verdict}"
        found.append(f"{claim}: {row.reason}" if row.reason else claim)
    return [*found, headline(validation), *(text for _, text in remarks(validation))]


def _faults(entry: Judged, validation: Validation) -> str:
    text = "; ".join(filter(None, [entry.reason, entry.audit]))
    path = validation.path_of(entry.source)
    return text if path in text else f"{text} ({path})"


def remarks(validation: Validation) -> list[tuple[str, str]]:
    """Each with its tone: good, bad, caution, note or none."""
    facts = validation.to_json()
    found = []
    if compared := [f"{facts[w]:,} {w}" for w in ("better", "equal", "worse") if facts[w]]:
        found.append(("", f"Against the best known: {', '.join(compared)}."))
    better = [one.judged for one in validation.records if one.judged.comparison == "better"]
    if facts["records"]:
        found.append(("good", f"{counted(facts['records'], 'new record')}."))
    for caveat, count in Counter(one.best_known_caveat for one in better).items():
        if caveat:
            found.append(("caution", no_record_text(counted(count, "instance"), caveat)))
    if facts["first"]:
        firsts = counted(facts["first"], "schedule")
        found.append(("good", f"{firsts} for instances with no best known value."))
    if validation.table is not None:
        found += _of_table(validation.table, validation.false_claims)
    if total := validation.false_claims:
        in_table = validation.table.count("false") if validation.table else 0
        where = f": {in_table:,} in the table, {total - in_table:,} in the files"
        found.append(("bad", f"{counted(total, 'false claim')}{where * (0 < in_table < total)}."))
    if facts["claims"]:
        bare = counted(len(facts["claims"]), "claim")
        found.append(("caution", f"{bare} without a schedule, unchecked."))
    for word in ("missing", "unknown", "doubled"):
        if names := facts[word]:
            listed = ", ".join(names[:_NAMES_LISTED]) + ", ..." * (len(names) > _NAMES_LISTED)
            found.append(("caution", f"{counted(len(names), 'instance')} {word}: {listed}"))
    found += _readings(validation)
    if validation.ignored:
        found.append(("note", f"Ignored {list_ignored(validation.ignored)}."))
    return found


def _of_table(table: JudgedTable, false_claims: int) -> list[tuple[str, str]]:
    name = base_name(table.source)
    # If files make false claims too, the table's are counted with those, to give one count.
    verdicts = [v for v in CLAIM_VERDICTS if v != "false" or table.count(v) == false_claims]
    counts = ", ".join(f"{table.count(verdict):,} {verdict}" for verdict in verdicts)
    found = [("", f"Claims in column {table.column} of {name}: {counts}.")]
    if solvers := ", ".join(dict.fromkeys(row.solver for row in table.rows if row.solver)):
        found.append(("note", f"They are compared with the schedules of {solvers}."))
    if table.ignored:
        found.append(("note", f"In {name}, ignored {list_ignored(table.ignored)}."))
    return found


def _readings(validation: Validation) -> list[tuple[str, str]]:
    readings = Counter(entry.reading for entry in validation.entries if entry.reading)
    found = [
        ("note", f"{count:,} read as: {reading}")
        for reading, count in readings.most_common(_READINGS_LISTED)
    ]
    if (more := len(readings) - _READINGS_LISTED) > 0:
        found.append(("note", f"... and {counted(more, 'other reading')}; see each entry"))
    return found
