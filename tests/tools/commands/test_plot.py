"""`plot` of folders and of bare certificates, judged by what is on the axes."""

import json
import shutil
import threading
from fractions import Fraction
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from sawbound import Interrupted, run
from support.commands import ROOT, assert_refused, sawbound

RECORD = ROOT / "records/width14"


@pytest.fixture
def plot(tmp_path, monkeypatch):
    """Returns the outcome, and the lines by their labels."""
    figures = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Figure, "savefig", lambda figure, _: figures.append(figure))

    def call(*arguments):
        outcome = sawbound("plot", *arguments, "-o", "chart.png")
        lines = figures.pop().axes[0].lines if figures else []
        return outcome, {line.get_label(): line for line in lines}

    return call


def test_a_folder_is_drawn_and_what_is_left_out_is_named(plot, finished):
    results = {"a": finished(8), "b": finished(states=3000), "cubic": finished(8, dimension=3)}
    for name, result in results.items():
        shutil.copytree(result.directory, f"runs/{name}")
    stop = threading.Event()
    stop.set()
    with pytest.raises(Interrupted):
        run(8, "runs/unbegun", stop=stop)
    outcome, lines = plot("runs")
    assert outcome.code == 0 and outcome.err.count("left out") == 2
    assert "runs/cubic" in outcome.err and "runs/unbegun has proved no bound" in outcome.err
    assert lines["sawbound refine"].get_ydata()[-1] == float(results["b"].decimal)
    assert list(lines["sawbound run"].get_ydata()) == [float(results["a"].decimal)]
    assert "sawbound run dim3" in plot("runs", "--lattice", "cubic")[1]
    assert plot("runs", "--convergence")[1].keys() == {f"runs/{name}" for name in results}
    assert_refused(plot("runs/unbegun")[0], "no bound")
    assert_refused(plot("runs", "--lattice", "fcc")[0], "no run is left")


@pytest.mark.parametrize("path", [RECORD, RECORD / "manifest.json", RECORD.parent, "zip"])
def test_a_bare_certificate_is_drawn_as_a_claim(plot, path):
    if path == "zip":
        path = shutil.make_archive("width14", "zip", RECORD)
    manifest = json.loads((RECORD / "manifest.json").read_text())
    outcome, lines = plot(path)
    (label,) = (label for label in lines if "width14" in label)
    assert outcome.code == 0 and label.endswith("claimed, not checked")
    point = [manifest["states"], float(Fraction(manifest["ratio"]))]
    assert lines[label].get_xydata().tolist() == [point]
    assert not any(label.startswith("sawbound") for label in lines)


def test_what_cannot_be_drawn_is_refused(plot):
    assert_refused(plot(RECORD, "--convergence")[0], "bare certificate")
    assert_refused(plot(RECORD.parent, "--convergence")[0], "bare certificate")
    assert_refused(plot("typo")[0], "typo")
    Path("manifest.json").write_text("{")
    assert_refused(plot(".")[0], "manifest.json has not arrived")
    fields = json.loads((RECORD / "manifest.json").read_text())
    Path("manifest.json").write_text(json.dumps(fields | {"dimension": 3}))
    assert_refused(plot(".")[0], "dimension must be 2, not 3")


def test_every_sweep_lies_within_the_axes(plot, finished):
    _, lines = plot(finished(width=3, states=150).directory, finished(8).directory, "--convergence")
    assert min(gap for line in lines.values() for gap in line.get_ydata()) == 0
    for line in lines.values():
        low, high = line.axes.get_ylim()
        assert all(low <= gap <= high for gap in line.get_ydata())
