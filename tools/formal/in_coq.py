"""Having Coq itself run the checker, and prove the bound."""

import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from ...storage.machine.errors import SawboundError
from .answer import Accepted, Refused, printing, read_theorem
from .build import coqc
from .certificate import Certificate
from .programs import run

_OPENING = """\
From Coq Require Import BinPos.
From Coq Require List Uint63.
From Sawbound Require Children Checker Soundness.
From Sawbound Require Import Statement.

Module Given.
Import List List.ListNotations Uint63 Children Checker.
"""

_PROOF = """\
End Given.

(* Coq's virtual machine keeps the value of a constant, so the check is run only once. *)
Definition outcome := Checker.check Given.certificate.
Strategy expand [outcome].
Redirect "verdict" Eval vm_compute in outcome.

Lemma computed : outcome = Checker.Accepted.
Proof. vm_compute. reflexivity. Qed.

(* The kernel checks this at Qed. A tactic's own check might start to evaluate it. *)
Lemma accepted : Checker.check Given.certificate = Checker.Accepted.
Proof. exact_no_check computed. Qed.

Theorem bound : at_most {claim_numerator:d} {claim_denominator:d}.
Proof. exact (Soundness.check_sound Given.certificate accepted). Qed.

"""


def script(certificate: Certificate) -> Iterator[str]:
    """The text of a file that proves the claim, in pieces."""
    yield _OPENING
    for number, block in enumerate(certificate.blocks()):
        states = ";\n".join(f"  Listed {key:d} {weight:d}" for key, weight in block)
        yield f"Definition block{number} := [\n{states}].\n"
    fields = "".join(f"  {name} := {value:d};\n" for name, value in certificate.fields.items())
    blocks = "; ".join(f"block{number}" for number in range(certificate.block_count))
    yield f"Definition certificate := {{|\n{fields}  blocks := [{blocks}] |}}.\n"
    yield _PROOF.format(**certificate.fields) + printing("bound")


def check(certificate: Certificate, folder: Path, memory: int) -> Accepted | Refused:
    with (folder / "Bound.v").open("w") as file:
        file.writelines(script(certificate))
    try:
        run(coqc("Bound.v"), folder, memory)
    except SawboundError:
        if refusal := _refusal(folder / "verdict.out"):
            return refusal
        raise
    theorem = read_theorem(folder)
    if not (found := re.fullmatch(r"bound : at_most (\d+) (\d+)", theorem.statement)):
        raise SawboundError(f"cannot check: Coq states the theorem as {theorem.statement!r}")
    return Accepted(Fraction(int(found[1]), int(found[2])), theorem)


def _refusal(path: Path) -> Refused | None:
    """Only a verdict that Coq computed to the end is one. Any other failure decides nothing."""
    printed = " ".join(path.read_text("utf-8").split()) if path.exists() else ""
    found = re.fullmatch(r"= Checker\.(\w+)(?: (\w+))? : Checker\.verdict", printed)
    return Refused(found[1], int(found[2] or "0", 0)) if found and found[1] != "Accepted" else None
