"""What the checker of Checker.v answered, whichever way it was run."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ...engine.checker import Verdict
from .assumptions import read_assumptions


class Theorem(NamedTuple):
    """In Coq's own words."""

    statement: str
    assumptions: tuple[str, ...]


class Accepted(NamedTuple):
    ratio: Fraction  # as it came back, not as it was sent
    theorem: Theorem


class Refused(NamedTuple):
    verdict: str  # a constructor of `verdict`
    key: int = 0


@dataclass(frozen=True)
class FormalVerdict(Verdict):
    """Coq's checker does not look for the tightest state, so `tightest` is -1."""

    theorem: str = ""  # as Coq printed it
    assumptions: tuple[str, ...] = ()  # likewise
    extracted: bool = False  # then the theorem is the checker's soundness, and OCaml ran it


def printing(name: str) -> str:
    """Commands that make Coq write down a theorem, for `read_theorem`."""
    return f'Redirect "statement" Check {name}.\nRedirect "assumptions" Print Assumptions {name}.\n'


def read_theorem(folder: Path) -> Theorem:
    statement = " ".join((folder / "statement.out").read_text("utf-8").split())
    return Theorem(statement, read_assumptions((folder / "assumptions.out").read_text("utf-8")))
