"""Writes a reproduction or a ranking as a page, as JSON, and in the forms for papers."""

import json
from pathlib import Path
from typing import Any, Protocol

from benchkit.files import write_file
from benchkit.library import outputs
from benchkit.report.page import render
from benchkit.report.tables import Table, as_csv, as_latex, as_markdown
from benchkit.reproduction.published import PublishedTable


class Outcome(Protocol):
    """What `benchkit reproduce` shows."""

    @property
    def published(self) -> PublishedTable:
        """The table that was run."""

    @property
    def page(self) -> Path:
        """The other forms go beside it."""

    @property
    def headline(self) -> str:
        """The answer in one line."""

    def notes(self) -> list[str]:
        """The footnotes of the table."""

    def table(self) -> Table:
        """Printed beside measured."""

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""


def require_free_pages(page: Path) -> None:
    """Raise InputError if `write_pages` would replace a user's file. Call it before the runs."""
    starts = {
        ".html": outputs.PAGE,
        ".json": outputs.document_with("name"),
        ".tex": outputs.LATEX_TABLE,
        ".md": outputs.MARKDOWN_TABLE,
        ".csv": rb"(method|row),",
    }
    for suffix, start in starts.items():
        outputs.require_replaceable(page.with_suffix(suffix), start)


def write_pages(outcome: Outcome) -> None:
    """All forms have the same table and notes."""
    table = outcome.table()._replace(note=" ".join(outcome.notes()))
    page = render(
        "verdict.html",
        outcome.published.name,
        {},
        headline=outcome.headline,
        lines=[("note", outcome.published.citation)],
        tables=[table],
    )
    write_file(outcome.page, page)
    document = {"format_version": 1, **outcome.to_json()}
    write_file(outcome.page.with_suffix(".json"), json.dumps(document, indent=2) + "\n")
    for suffix, write in ((".tex", as_latex), (".md", as_markdown), (".csv", as_csv)):
        write_file(outcome.page.with_suffix(suffix), write(table))
