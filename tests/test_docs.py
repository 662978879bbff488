"""The examples in the README and docs, each page in a folder of its own."""

import re
import shlex
import subprocess
import sys

import pytest

from sawbound.tools.cli import build_parser
from support.commands import ROOT, sawbound

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFEREE = "python -m sawbound.tools.referee"


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_line(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "sawbound" and "# long" in line:
        build_parser().parse_args(arguments)
    elif program == "sawbound":
        outcome = sawbound(*arguments)
        assert (outcome.code, bool(outcome.out)) == (0, True), (line, outcome.err)
        assert "not a state" not in outcome.out or "runs/strips" not in line, line
    elif program == "python":
        subprocess.run([sys.executable, *arguments], check=True)
    elif program == "make":
        subprocess.run(["make", "--dry-run", "-C", ROOT, *arguments], check=True)
    else:
        assert program == "pip", line  # test_install.py installs


def examples():
    """The referee takes longer than all else on a page, so the quick form leaves its line out."""
    for page in filter(blocks, PAGES):
        yield pytest.param(page, False, id=page.name)
        if any(REFEREE in text for _, text in blocks(page)):
            yield pytest.param(page, True, id=f"{page.name}-referee", marks=pytest.mark.slow)


@pytest.mark.parametrize(("page", "with_referee"), list(examples()))
def test_examples(page, with_referee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
        else:
            for line in text.splitlines():
                if with_referee or REFEREE not in line:
                    run_line(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_quoted_commands(page):
    text = page.read_text()
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
    for command in re.findall(r"`sawbound ((?:run|refine) -[^`]*\d[^`]*)`", text):
        assert build_parser().parse_args(command.split()).handler
