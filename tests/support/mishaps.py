"""Small runs to kill, stop and damage, and what each must still end on."""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest

from sawbound import engine, lower, strips
from support.commands import ROOT, sawbound
from support.forks import Fork

FAULTS = [sys.executable, str(ROOT / "tests/support/faults.py")]


class Work(NamedTuple):
    arguments: list[str]
    call: Callable  # the same work through the API, given a directory
    killed_in: list[str]  # phases
    damaged_in: dict[str | None, int]  # by phase, or None at the end: the least kinds of file
    renames_a_turn: int  # few enough for more than five kills, and enough to get on


# tests/engine/runs/test_never_lost.py puts each entry through its kills, stops and damage.
WORK = {
    "run": Work(
        ["run", "-k", "10"],
        partial(engine.run, 10),
        killed_in=["discover", "store", "link", "solve", "certify", "verify"],
        damaged_in={"discover": 3, "solve": 7, None: 8},
        renames_a_turn=17,
    ),
    "refine": Work(
        ["refine", "--states", "700"],
        partial(engine.refine, 700),
        killed_in=["grow", "balance", "prune", "verify"],
        damaged_in={"prune": 7, None: 8},
        renames_a_turn=37,
    ),
    "strips": Work(
        ["strips", "--width", "4", "--states", "300"],
        partial(strips, 4, 300),
        killed_in=[
            *("tables", "link", "balance", "grow", "prune"),
            *("store", "solve", "certify", "verify"),
        ],
        damaged_in={"tables": 9, "grow": 6, None: 6},
        renames_a_turn=17,
    ),
    "lower": Work(
        ["lower", "--span", "3"],
        partial(lower, 3),
        killed_in=["sweep", "verify"],
        damaged_in={"sweep": 4, None: 3},
        renames_a_turn=17,
    ),
}


def with_fault(fault, *arguments):
    """The exit code of a command in a process of its own. support/faults.py lists the faults."""
    with tempfile.TemporaryFile() as errors:
        process = Fork("support.faults", fault, *arguments, stderr=errors)
        process.communicate()
        errors.seek(0)
        sys.stderr.write(errors.read().decode())  # pytest shows it if the test fails
    return process.returncode


def assert_same(outcome, expected):
    assert outcome.code == 0, outcome.err
    assert outcome.json["verified"] is True
    assert (outcome.json["ratio"], outcome.json["sha256"]) == (
        expected["ratio"],
        expected["sha256"],
    )
    directory = Path(outcome.json["directory"])
    assert sawbound("verify", directory, "--json").json["ratio"] == expected["ratio"]
    listed = (directory / "run.json").read_text()
    litter = [
        f for f in (directory / "data").rglob("*") if str(f.relative_to(directory)) not in listed
    ]
    assert not litter
    assert all(
        (directory / name).exists() for name in listed.split('"') if name.startswith("data/")
    )


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 4
    path.write_bytes(data)


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def one_of_each_kind(directory):
    kinds = {}
    for path in sorted(directory.rglob("*")):
        if path.is_file() and path.stat().st_size and path.name != "run.log":
            kinds.setdefault(
                "".join(c for c in str(path.relative_to(directory)) if c.isalpha()), path
            )
    return [path.relative_to(directory) for path in kinds.values()]


def stopped_in(phase, name, directory, turns=2):
    """Take turns of one step each, until the run is a little way into a phase."""
    phases = []
    while turns:
        with pytest.raises(engine.Interrupted):
            WORK[name].call(
                directory, time_limit=0, progress=lambda event: phases.append(event.phase)
            )
        turns -= phases[-1] == phase
