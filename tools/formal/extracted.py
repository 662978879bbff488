"""Running the checker as an OCaml program, which Coq extracts from its definition."""

import shutil
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from .answer import Accepted, Refused, Theorem, printing, read_theorem
from .build import coqc
from .certificate import Certificate
from .programs import find, run

EXTRACTION = Path(__file__).parent / "extraction"

_UNITS = ("uint63.ml", "parray.ml", "checker.mli", "checker.ml", "driver.ml")
_IMPORTS = "From Sawbound Require Import Statement Checker Soundness.\n"


def soundness(folder: Path, memory: int) -> Theorem:
    """That whatever the checker accepts is true."""
    (folder / "Sound.v").write_text(_IMPORTS + printing("check_sound"))
    run(coqc("Sound.v"), folder, memory)
    return read_theorem(folder)


def numbers(certificate: Certificate) -> Iterator[str]:
    """What driver.ml reads, in pieces."""
    for name, value in certificate.fields.items():
        yield f"{value:#b}\n" if name.endswith(("numerator", "denominator")) else f"{value:d}\n"
    yield f"{certificate.block_count}\n"
    for block in certificate.blocks():
        yield f"{len(block)}\n" + "".join(f"{key:d} {weight:d}\n" for key, weight in block)


def check(certificate: Certificate, folder: Path, memory: int) -> Accepted | Refused:
    theorem = soundness(folder, memory)
    for path in (*EXTRACTION.glob("*.v"), *EXTRACTION.glob("*.ml")):
        shutil.copyfile(path, folder / path.name)
    run(coqc("Extract.v"), folder, memory)
    run([find("ocamlopt"), "-w", "-a", "-inline", "200", *_UNITS, "-o", "checker"], folder, memory)
    with (folder / "numbers").open("w") as file:
        file.writelines(numbers(certificate))
    verdict, *words = run([folder / "checker", "numbers"], folder, memory).split()
    values = [int(word, 0) for word in words]
    if verdict == "Accepted":
        numerator, denominator = values
        return Accepted(Fraction(numerator, denominator), theorem)
    return Refused(verdict, *values)
