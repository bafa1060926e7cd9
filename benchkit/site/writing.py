"""Writes the site into a folder."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from importlib.metadata import version
from pathlib import Path

from benchkit.files import write_file
from benchkit.library.bounds.ledger import best_known_of
from benchkit.library.certificates.published import ensure_schedules
from benchkit.library.entry import Entry
from benchkit.progress import progress_bar
from benchkit.report.inputs.library_values import CURRENT
from benchkit.report.page import render
from benchkit.report.writing import Report
from benchkit.site import pages
from benchkit.site.folder import clear, require_site_or_empty
from benchkit.site.instances import write_instance_files
from benchkit.site.pages import Known, Page

_MENU = {
    "index.html": "Sets",
    "open.html": "Open instances",
    "records.html": "Records",
    "tables.html": "Published tables",
    "leaderboard.html": "Leaderboard",
}


def write_site(entries: list[Entry], run_folders: Sequence[Path], folder: Path) -> None:
    """A site that the folder holds is replaced. Files that its author has added are kept."""
    require_site_or_empty(folder)
    report = Report(run_folders, reference=CURRENT) if run_folders else None
    for home in dict.fromkeys(entry.home for entry in entries if entry.home):
        ensure_schedules(home)
    everything = list(map(Known, entries, best_known_of(entries)))
    sets = defaultdict(list)
    for known in everything:
        sets[known.entry.set_id].append(known)
    made = {
        "index.html": pages.index_page(sets),
        "open.html": pages.open_page(everything),
        "records.html": pages.records_page(everything),
        "tables.html": pages.tables_page(),
        "instance.html": Page("Instance"),
        **{pages.file_of_set(name): pages.set_page(name, own) for name, own in sets.items()},
    }
    if report is not None:
        made["leaderboard.html"] = pages.leaderboard_page(report, run_folders)
    report_page = report.text("html") if report else ""
    clear(folder, [*made, *["report.html"] * bool(report_page)])
    with progress_bar("writing", len(everything)) as advance:
        for entry, bounds in everything:
            write_instance_files(entry, bounds, pages.file_of_set(entry.set_id), folder)
            advance(1)
    menu = {file: name for file, name in _MENU.items() if file in made}
    footer = f"Made by benchkit {version('benchkit-scheduling')} on {date.today().isoformat()}."
    for file, page in made.items():
        content = {"page": page, "file": file, "menu": menu, "footer": footer}
        write_file(folder / file, render("site.html", page.title, {}, page.grid, **content))
    if report_page:
        write_file(folder / "report.html", report_page)
