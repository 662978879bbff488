"""Charts: bound against states or time beside published results, or the solver's convergence."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from ...engine.job.settings import RunSettings, Settings, StripSettings, command_of, lattice_in
from ...engine.job.state import RunState
from ...engine.runs import measured
from ...storage.machine.errors import SawboundError
from ..published import ESTIMATE, PUBLISHED

Points = list[tuple[float, str | float]]  # states or seconds, and their bound

_HOLLOW = {"linestyle": ":", "fillstyle": "none", "color": "black", "linewidth": 0.8}
_ESTIMATE_LABEL = "estimate of μ (not rigorous)"
_WEEK = 7 * 86400


def draw_bounds(axes: Any, runs: dict[Path, RunState]) -> None:
    lattices = {lattice_in(saved.settings) for saved in runs.values()}
    if len(lattices) > 1:
        places = " and ".join(sorted(lattice.place for lattice in lattices))
        raise SawboundError(f"one plot shows one lattice, and these runs are {places}")
    curves: dict[str, Points] = defaultdict(list)
    for directory, saved in runs.items():
        if saved.proof is None:
            raise SawboundError(f"{directory} has proved no bound yet")
        curves[_family(saved.settings)] += [(point.states, point.bound) for point in saved.curve]
    for family, points in curves.items():
        _draw(axes, points, marker="o", markersize=4, label=f"sawbound {family}")
    lattice = lattices.pop()
    if lattice.is_named:
        _draw_levels(axes, PUBLISHED["other_lattices"][lattice.name])
    elif lattice.is_square:
        couronne = _published(PUBLISHED["couronne"]["table"])
        tomar = _published(PUBLISHED["tomar"]["certificates"])
        _draw(axes, couronne, marker="s", label="Couronné 2022", **_HOLLOW)
        _draw(axes, tomar, marker="^", label="Tomar 2026", **_HOLLOW)
        axes.axhline(ESTIMATE, color="grey", linestyle="--", label=_ESTIMATE_LABEL)
    else:
        rows = PUBLISHED["higher_dimensions"]["claims"]
        claims = _published([row for row in rows if row["dim"] == lattice.dimension])
        _draw(axes, claims, marker="s", label="lowest public claims", **_HOLLOW)
    axes.set(xscale="log", xlabel="states", ylabel=f"upper bound on μ {lattice.place}")


def _draw_levels(axes: Any, published: dict[str, Any]) -> None:
    upper, estimate = published["upper"], published["estimate"]
    axes.axhline(float(upper["value"]), label=f"previous bound: {upper['label']}", **_HOLLOW)
    label = "μ, known exactly" if estimate.get("exact") else _ESTIMATE_LABEL
    axes.axhline(float(estimate["value"]), color="grey", linestyle="--", label=label)


def draw_costs(axes: Any) -> None:
    for runs in (measured.RUNS, measured.REFINEMENTS, measured.STRIPS):
        points: Points = [(run.thread_seconds, run.bound) for run in runs]
        label = f"sawbound {command_of(runs[0].settings)}"
        _draw(axes, points, marker="o", markersize=4, label=label)
    couronne: Points = [(_WEEK, PUBLISHED["couronne"]["table"][-1]["bound"])]
    tomar: Points = [
        ((row["build_seconds"] + row["check_seconds"]) * row["threads"], row["bound"])
        for row in PUBLISHED["tomar"]["certificates"]
    ]
    _draw(axes, couronne, marker="s", label="Couronné 2022, if on one thread", **_HOLLOW)
    _draw(axes, tomar, marker="^", label="Tomar 2026", **_HOLLOW)
    axes.axhline(ESTIMATE, color="grey", linestyle="--", label=_ESTIMATE_LABEL)
    axes.set(xscale="log", xlabel="CPU time, as seconds times threads", ylabel="upper bound on μ")


def _family(settings: Settings) -> str:
    """Runs that differ only in size share a curve."""
    if isinstance(settings, RunSettings):
        return " ".join(["run", *settings.name.split("-", 1)[1:]])
    return f"strips, width {settings.width}" if isinstance(settings, StripSettings) else "refine"


def _published(rows: list[dict[str, Any]]) -> Points:
    return [(row["states"], row["bound"]) for row in rows]


def _draw(axes: Any, points: Points, **style: Any) -> None:
    pairs = sorted((states, float(bound)) for states, bound in points)
    axes.plot(*zip(*pairs, strict=True), **style)


def draw_convergence(axes: Any, runs: dict[Path, RunState]) -> None:
    for directory, saved in runs.items():
        latest = saved.solution or saved.unchecked or saved.proof
        if latest is None:
            raise SawboundError(f"{directory} has not begun its power iteration yet")
        gaps = [upper - estimate for estimate, upper in latest.history]
        name = os.fsencode(directory).decode(errors="replace").replace("$", r"\$")
        axes.plot(range(1, len(gaps) + 1), gaps, label=name)
    axes.set(yscale="log", xlabel="sweep", ylabel="largest ratio, less the eigenvalue's estimate")
