"""BibTeX for what a run folder used: its instance sets, its bounds and its methods.

A reference is written `Authors, "Title", Journal volume, year`, of which the last parts may be
missing. An entry has only what the reference has, so first names and pages are left to the user.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from importlib.metadata import version
from pathlib import Path

from benchkit.claims.bounds import without_holder
from benchkit.harness.store.journal import NAME, read_journal
from benchkit.library.catalog import instance_sets
from benchkit.model.errors import InputError
from benchkit.report.tables import latex_text, one_line

_REFERENCE = re.compile(
    r'(?P<author>[^"]+), "(?P<title>[^"]+)"(?:, (?P<venue>[^;]*?))??(?:,? (?P<year>\d{4}))?'
    r"(?:; (?P<note>.*))?\.?"
)
_SOFTWARE = 'The benchkit contributors, "benchkit", version {}'


def bibtex(folders: list[Path]) -> str:
    """One entry for each reference, under a comment that says what it was used for."""
    uses: dict[str, dict[str, None]] = defaultdict(dict)
    uncited: dict[str, None] = {}
    for folder in folders:
        for reference, use in _references(folder):
            (uses[reference] if reference else uncited)[use] = None
    uses[_SOFTWARE.format(version("benchkit-scheduling"))]["the harness and the checker"] = None
    keys: Counter[str] = Counter()
    parts = [
        f"{_comment('For ' + ', '.join(own))}\n{_entry(reference, keys)}"
        for reference, own in uses.items()
    ]
    parts += [_comment(f"No reference is recorded for {use}") + "\n" for use in uncited]
    return "\n".join(parts)


def _references(folder: Path) -> list[tuple[str, str]]:
    """Each with its use. A reference is empty where none is known."""
    import pyarrow.parquet as pq

    if not (folder / "runs.parquet").is_file():
        raise InputError("is no run folder: it has no runs.parquet", str(folder))
    columns = ["set", "solver", "best_known_source"]
    runs = pq.read_table(folder / "runs.parquet", columns=columns).to_pydict()
    sets = {home.id: home for home in instance_sets.all_sets()}
    found = [
        (sets[name].citation if name in sets else "", f"the instances {name}")
        for name in dict.fromkeys(runs["set"])
    ]
    for source, name in dict.fromkeys(zip(runs["best_known_source"], runs["set"], strict=True)):
        # The certificates of one solver are one source, whatever their seeds.
        cited = re.sub(r", seed \d+$", "", without_holder(source or ""))
        found += [(cited, f"the best known values of {name}")] * bool(cited)
    records = read_journal(folder) if (folder / NAME).exists() else ()
    recorded = {
        solver["label"]: solver.get("references")
        for record in records
        if record["type"] == "command"
        for solver in record["solvers"]
    }
    for label in dict.fromkeys(runs["solver"]):
        found += [(reference, f"the solver {label}") for reference in recorded.get(label) or [""]]
    return found


def _comment(text: str) -> str:
    """To BibTeX, an at sign begins an entry even in a comment."""
    return "% " + one_line(text).replace("@", " at ")


def _entry(reference: str, keys: Counter[str]) -> str:
    kind, fields = _fields(reference)
    ascii_words = (
        unicodedata.normalize("NFKD", reference).encode("ascii", "ignore").decode().lower()
    )
    words = [word for word in re.findall("[a-z]+", ascii_words) if word != "the"]
    key = "".join(words[:1] or ["source"]) + fields.get("year", "")
    keys[key] += 1
    key += f"-{keys[key]}" * (keys[key] > 1)
    lines = [f"  {name} = {{{value}}},\n" for name, value in fields.items()]
    return f"@{kind}{{{key},\n{''.join(lines)}}}\n"


def _fields(reference: str) -> tuple[str, dict[str, str]]:
    if not (found := _REFERENCE.fullmatch(reference)):
        return "misc", {"howpublished": latex_text(reference)}
    # Braces keep a surname such as Van Peteghem whole, and a title's capitals as they are.
    authors = [f"{{{latex_text(name)}}}" for name in re.split(", | and ", found["author"])]
    fields = {"author": " and ".join(authors), "title": f"{{{latex_text(found['title'])}}}"}
    kind = "misc"
    if found["year"] and (journal := re.fullmatch(r"(\D+) (\d+)", found["venue"] or "")):
        kind = "article"
        fields |= {"journal": latex_text(journal[1]), "volume": journal[2]}
    elif found["venue"]:
        fields["howpublished"] = latex_text(found["venue"])
    return kind, fields | {
        name: latex_text(found[name]) for name in ("year", "note") if found[name]
    }
