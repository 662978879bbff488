"""Charts: bound against states or time beside published results, or the solver's convergence."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

from ...engine.job.state import RunState
from ...engine.methods import METHODS, method_class
from ...storage.machine.errors import SawboundError
from ..published import ESTIMATE, PUBLISHED

Points = list[tuple[float, str | float]]  # states or seconds, and their bound

_HOLLOW = {"linestyle": ":", "fillstyle": "none", "color": "black", "linewidth": 0.8}
_ESTIMATE_LABEL = "estimate of μ (not rigorous)"
_WEEK = 7 * 86400


def draw_bounds(axes: Any, runs: dict[Path, RunState]) -> None:
    lattices = {saved.settings.lattice for saved in runs.values()}
    if len(lattices) > 1:
        places = " and ".join(sorted(lattice.place for lattice in lattices))
        raise SawboundError(f"one plot shows one lattice, and these runs are {places}")
    curves: dict[str, Points] = defaultdict(list)
    for directory, saved in runs.items():
        if saved.proof is None:
            raise SawboundError(f"{directory} has proved no bound yet")
        curves[saved.settings.family] += [(point.states, point.bound) for point in saved.curve]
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
    sides = " and ".join(sorted({saved.settings.side for saved in runs.values()}))
    axes.set(xscale="log", xlabel="states", ylabel=f"{sides} bound on μ {lattice.place}")


def _draw_levels(axes: Any, published: dict[str, Any]) -> None:
    upper, estimate = published["upper"], published["estimate"]
    axes.axhline(float(upper["value"]), label=f"previous bound: {upper['label']}", **_HOLLOW)
    label = "μ, known exactly" if estimate.get("exact") else _ESTIMATE_LABEL
    axes.axhline(float(estimate["value"]), color="grey", linestyle="--", label=label)


def draw_costs(axes: Any) -> None:
    for command in METHODS:
        runs = method_class(command).measured()
        points: Points = [(run.thread_seconds, run.bound) for run in runs]
        _draw(axes, points, marker="o", markersize=4, label=f"sawbound {command}")
    couronne: Points = [(_WEEK, PUBLISHED["couronne"]["table"][-1]["bound"])]
    tomar: Points = [
        ((row["build_seconds"] + row["check_seconds"]) * row["threads"], row["bound"])
        for row in PUBLISHED["tomar"]["certificates"]
    ]
    _draw(axes, couronne, marker="s", label="Couronné 2022, if on one thread", **_HOLLOW)
    _draw(axes, tomar, marker="^", label="Tomar 2026", **_HOLLOW)
    axes.axhline(ESTIMATE, color="grey", linestyle="--", label=_ESTIMATE_LABEL)
    axes.set(xscale="log", xlabel="CPU time, as seconds times threads", ylabel="upper bound on μ")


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
