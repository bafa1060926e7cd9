"""What a person sees: help, completion, and output that fits the window."""

import io
import os
import pty
import re
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

import pytest
from typer.main import get_command

import benchkit
from benchkit.cli.commands import GROUPS
from benchkit.cli.main import build_app
from tests.support.build import benchkit_command

COMMANDS = [command for commands in GROUPS.values() for command in commands]
SHOPS = "taillard/flowshop/ta00[12]"


def on_a_terminal(*arguments, cwd=None):
    """The lines that an 80-column window shows, without their colours."""
    ours, theirs = pty.openpty()
    child = subprocess.Popen(
        [sys.executable, "-m", "benchkit", *arguments],
        stdout=theirs,
        stderr=theirs,
        cwd=cwd,
        env={**os.environ, "COLUMNS": "80", "TERM": "xterm"},
    )
    os.close(theirs)
    shown = b""
    try:
        while chunk := os.read(ours, 1 << 16):
            shown += chunk
    except OSError:  # how Linux says that the other side has closed
        pass
    os.close(ours)
    child.wait()
    return lines_of(shown.decode())


def lines_of(shown):
    return re.split(r"[\r\n]+", re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", shown))


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["--help"], "Experiments"),
        (["list"], "taillard/flowshop-flowtime"),
        (["list", SHOPS], "1278"),
        (["show", "taillard/flowshop/ta001"], "1278"),
        (["generate"], "two-agent"),
        (["reproduce"], "taillard-neh"),
        (["bounds", "list", "taillard"], "taillard-2015"),
        (["show", "no/such/instance-with-a-very-long-name-that-goes-on-and-on"], "error"),
        (["run", SHOPS, "-s", "neh", "-o", "[bold]out"], "[bold]out"),
    ],
)
def test_output_fits_80_columns_and_keeps_its_words_whole(arguments, word, tmp_path):
    """A row that wraps at the window's edge puts figures under the wrong headings."""
    lines = on_a_terminal(*arguments, cwd=tmp_path)
    assert max(map(len, lines)) <= 80
    assert any(word in line for line in lines)


class Window(io.StringIO):
    """Passes for a terminal, so that commands can run here without each importing pandas anew."""

    def isatty(self):
        return True


def test_the_commands_of_a_study_fit_80_columns(tmp_path, empty_store, monkeypatch):
    """These need a folder to work on, and their lines hold names, paths and citations."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    root = get_command(build_app())
    benchkit.write_family("taillard", tmp_path / "family", jobs=4, machines=2, count=2)
    (tmp_path / "mine.py").write_text(
        "import benchkit\n"
        "def solve(shop, step: int = 1): return benchkit.Permutation(range(len(shop.jobs))[::step])"
    )
    credit = ["--citation", "A long citation, " * 8, "--licence", "MIT"]
    search = ["-s", "mine.py:solve", "--space", "step=-1,1", "--trials", "1"]
    for arguments, word in [
        (["collection", "pack", "family", "--name", "a/b", *credit, "-o", "a.zip"], "2 instances"),
        (["collection", "add", "a.zip"], "added"),
        (["collection", "list"], "citation,"),
        (["certificate", "status", SHOPS], "100.0%"),
        (["certificate", "audit", SHOPS], "0 failed"),
        (["best", "taillard/flowshop/ta001"], "1278"),
        (["tune", SHOPS, *search, "-o", "tuned"], "flatters"),
        (["cite", "tuned/test"], "taillard1993"),
        (["site", "--set", "a", "-o", "a-folder-with-a-long-name/" * 3], "begins"),
        (["reproduce", "taillard-neh", "--quick", "-s", "mine.py:solve"], "NEHD"),
    ]:
        with redirect_stdout(Window()) as window, redirect_stderr(window):
            root(arguments, standalone_mode=False)
        lines = lines_of(window.getvalue())
        assert [line for line in lines if len(line) > 80] == []
        assert any(word in line for line in lines), lines


def test_no_help_shows_a_python_type_or_passes_80_columns(capsys, monkeypatch):
    """A shell's user should read `--jobs N`, and not `<int>` or `{SELECTOR...}...`."""
    monkeypatch.setenv("COLUMNS", "80")
    root = get_command(build_app())
    paths = [[], *([name] for name in root.commands)]
    paths += [[n, one] for n, c in root.commands.items() for one in getattr(c, "commands", ())]
    for path in paths:
        root([*path, "--help"], prog_name="benchkit", standalone_mode=False)
    shown = "\n".join(lines_of(capsys.readouterr().out))
    assert "Usage: benchkit certificate status [OPTIONS] SELECTOR... " in shown
    assert re.search(r"--jobs +-j +N ", shown)
    assert re.findall(r"<(?:str|int|float|bool|path|list)|\{[A-Za-z]", shown) == []
    assert max(map(len, shown.splitlines())) <= 80


def test_in_a_pipe_a_row_stays_one_line():
    """Scripts cut and count these lines."""
    done = benchkit_command("list", SHOPS, env={**os.environ, "COLUMNS": "20"})
    assert sum("taillard/flowshop/ta00" in line for line in done.stdout.splitlines()) == 2


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_the_example_in_the_help_uses_options_that_exist(command):
    """An example with a renamed option would be the first thing that a newcomer tries."""
    words = command.example.split()
    found = get_command(build_app({command.name})).commands[words[0]]
    found = found.commands[words[1]] if hasattr(found, "commands") else found
    options = {name for parameter in found.params for name in parameter.opts}
    assert {word for word in words if word.startswith("-")} <= options


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("run psplib/j12", "psplib/j120"),
        ("show taillard/jobshop/ta0", "taillard/jobshop/ta09"),
        ("run psplib/j30 -s iter", "iterated-greedy"),
        ("validate x --set ubo/ubo5", "ubo/ubo500"),
    ],
)
def test_the_shell_completes_ids_and_solvers(typed, offered):
    """Nobody remembers 35,000 ids."""
    asked = {"COMP_WORDS": f"benchkit {typed}", "COMP_CWORD": str(len(typed.split()))}
    done = benchkit_command(env={**os.environ, **asked, "_BENCHKIT_COMPLETE": "complete_bash"})
    assert offered in done.stdout.split()
