"""Finds and removes the files of an earlier site. Files that its author added are kept."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from benchkit.files import write_file
from benchkit.library.outputs import PAGE, begins_with, require_replaceable
from benchkit.model.errors import InputError

_MARK = ".benchkit-site"
_HEX = "[0-9a-f]"
_KEYED = f"{_HEX * 2}/{_HEX * 16}"
# The names and first bytes of the files that a later site may not write again.
_OPTIONAL_FILES = {
    f"instances/{_KEYED}.js": rb"showInstance\(|\Z",
    f"schedules/{_KEYED}.json": rb'\{\s*"format_version"|\Z',
    f"set-*-{_HEX * 6}.html": PAGE,
    "leaderboard.html": PAGE,
}


def require_site_or_empty(folder: Path) -> None:
    """Raise InputError if the folder has content, but no site."""
    if folder.exists() and any(folder.iterdir()) and not (folder / _MARK).exists():
        raise InputError("is not empty, and holds no site of benchkit's", str(folder))


def clear(folder: Path, pages: Iterable[str]) -> None:
    """Make room for a new site with these pages. Nothing changes if a user's file is in the way."""
    for name in pages:
        require_replaceable(folder / name, PAGE)
    write_file(folder / _MARK, "format_version = 1\n")
    for path in list(_optional_files(folder)):
        path.unlink()
        if path.parent != folder:
            with suppress(OSError):  # It still has other files.
                path.parent.rmdir()


def _optional_files(folder: Path) -> Iterator[Path]:
    # Without a leaderboard, a report is one that the author has copied here.
    if all(begins_with(folder / name, PAGE) for name in ("leaderboard.html", "report.html")):
        yield folder / "report.html"
    for names, start in _OPTIONAL_FILES.items():
        yield from (path for path in folder.glob(names) if begins_with(path, start))
