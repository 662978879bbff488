"""`inspect-state`."""

import shutil
import subprocess
import sys
import threading
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

from sawbound import engine
from support.commands import ROOT, assert_refused, sawbound


def inspect(result, *arguments):
    outcome = sawbound("inspect-state", result.directory, *arguments, "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def test_every_way_to_name_a_state(finished):
    run = finished(8)
    report = inspect(run, "RRUUL")
    names = ["r r u u l", "E,E,N,N,W", "DDLLU", "right right down down left", "+x+x+y+y-x"]
    for name in [*names, report["key"], report["key"].upper(), report["id"]]:
        assert inspect(run, name) == report
    assert inspect(run, *"rruul") == report
    assert (report["size_loop"], report["weight"]) == (8, run.weights[report["id"]])
    assert report["allowance"] >= 8


@pytest.mark.parametrize("options", [{"k": 10}, {"states": 3000}, {"k": 8, "dimension": 3}])
def test_the_choices_shown_are_the_certificates(finished, options):
    run = finished(**options)
    matrix = run.matrix()
    for state in range(0, run.state_count, run.state_count // 40):
        moves = inspect(run, state)["moves"]
        chosen = [move["chosen"] for move in moves if not move["refused"]]
        assert np.array_equal(
            np.bincount(chosen, minlength=run.state_count), matrix[[state]].toarray()[0]
        )
        for move in moves:
            assert sum(each["chosen"] for each in move["candidates"]) == (not move["refused"])


def test_the_drawing_and_the_reasons(finished, tmp_path):
    run = finished(14)
    text = sawbound("inspect-state", run.directory, "DLLULLUURR", "--svg", tmp_path / "a.svg").out
    assert all(part in text for part in ("A", "B", " x ", "size-loop", "chosen", "large bridge"))
    assert "B" in [node.text for node in ElementTree.parse(tmp_path / "a.svg").iter()]
    refusals = {
        move["refused"]
        for state in range(0, run.state_count, 97)
        for move in inspect(run, state)["moves"]
    }
    assert {reason[:10] for reason in refusals if reason} == {
        "the cell i",
        "A is cut o",
        "B is cut o",
    }


def test_a_path_that_is_not_a_state(finished):
    report = inspect(finished(8), "R" * 20)
    assert (report["in_store"], report["id"]) == (False, None)
    assert "size-loop" in report["reason"]
    assert inspect(finished(8), report["reduces_to"]["id"])["steps"].strip("R") == ""
    assert inspect(finished(14), "RU")["reduces_to"]["steps"].endswith("UUR")
    assert "at most 38" in inspect(finished(8), "R" * 60)["reason"]
    assert (
        "reduces to state"
        in sawbound("inspect-state", finished(states=3000).directory, "RU" * 15).out
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["RULD"], "step 4"),
        (["RL"], "step 2"),
        (["RQ"], "'q'"),
        (["+z"], "'+z'"),
        (["99999999"], "ids run from 0"),
        (["0xzz"], "canonical key"),
        (["0xffffffffffffffc5"], "canonical key"),
        ([], "which state"),
        (["0", "--top", "3"], "only one"),
        (["0", "--dim", "3"], "dimension 2"),
    ],
)
def test_bad_states_are_refused(finished, arguments, cause):
    assert_refused(sawbound("inspect-state", finished(8).directory, *arguments), cause)


def test_top_and_tightest(finished):
    run = finished(16)
    for count in (1, 2, 30):
        top = inspect(run, "--top", count)["top"]
        assert [state["weight"] for state in top] == np.sort(run.weights)[::-1][:count].tolist()
    tightest = inspect(run, "--tightest")
    children = [run.weights[m["chosen"]].item() for m in tightest["moves"] if not m["refused"]]
    assert Fraction(sum(children), tightest["weight"]) == run.bound


def test_follow(finished):
    report = inspect(finished(8), "--follow", "UULLDDRR")
    assert [step["refused"] for step in report["follow"]] == [None] * 5 + [
        "the cell is in the state"
    ]
    assert report["id"] == report["follow"][-2]["id"]
    square = inspect(finished(8, dimension=3), "--follow", "+z+y-z-y")["follow"]
    assert [step["refused"] for step in square] == [None, None, None, "the cell is in the state"]


def test_a_run_that_has_only_begun(tmp_path):
    stop = threading.Event()
    stop.set()
    with pytest.raises(engine.Interrupted):
        engine.run(10, tmp_path, stop=stop)
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert "not known yet" in sawbound("inspect-state", tmp_path, "RRUUL").out
    assert_refused(sawbound("inspect-state", tmp_path, "3"), "ids")
    assert_refused(sawbound("inspect-state", tmp_path, "--top", "3"), "weights")
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_the_script_in_the_checkout(finished):
    script = [sys.executable, ROOT / "tools" / "inspect-state", finished(8).directory, "0"]
    assert "size-loop" in subprocess.run(script, capture_output=True, text=True, check=True).stdout


def test_it_reads_the_steps_that_it_prints(finished):
    run = finished(8, dimension=3)
    report = inspect(run, next(n for n in range(run.state_count) if run.steps(n)[0] == "-"))
    for name in (report["steps"], report["steps"].replace("-", "\N{MINUS SIGN}")):
        assert inspect(run, name) == inspect(run, "--dim", 3, name) == report
    assert inspect(run, "state", report["id"]) == report
    assert [step["step"] for step in inspect(run, "--follow", "-y-z")["follow"]] == ["-y", "-z"]


def test_a_bare_certificate(finished, tmp_path):
    run = finished(8)
    folder = shutil.copytree(run.directory / "certificate", tmp_path / "bare")
    for arguments in (["RRUUL"], ["--tightest"], ["RRUUL", "--follow", "UUL"]):
        bare, full = (
            sawbound("inspect-state", folder, *arguments, "--json").json,
            inspect(run, *arguments),
        )
        assert (bare["id"], bare["weight"]) == (full["id"], full["weight"])
        assert [m["chosen"] for m in bare["moves"]] == [m["chosen"] for m in full["moves"]]
    assert sawbound("inspect-state", folder, "--top", 3, "--json").json == inspect(run, "--top", 3)
    assert "does not list it" in sawbound("inspect-state", folder, "R" * 20).out
    (folder / "keys").write_bytes((folder / "keys").read_bytes()[::-1])
    assert_refused(sawbound("inspect-state", folder, 0), "damaged", "keys")


def test_a_picture_has_the_format_of_its_name(finished, tmp_path):
    inspect(finished(8), "RRUUL", "--svg", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_four_dimensions_have_a_key_to_their_axes(finished, tmp_path):
    run = finished(6, dimension=4)
    text = sawbound("inspect-state", run.directory, "+x+y+z+w", "--svg", tmp_path / "a.svg").out
    assert "+x is right, +y is up, and each panel fixes z, w" in text
    labels = {node.text for node in ElementTree.parse(tmp_path / "a.svg").iter()}
    assert labels >= {"+x", "+y", "+z", "+w"}
