"""The course of `refine` and `strips`: stages of growth and pruning, each ending on a proved bound.

A stage is a pure function of the set before it and its target, so the result does not depend on
interruptions, and anything damaged can be made again.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...storage.data_folder import Vector
from ...storage.machine.errors import SawboundError
from ...storage.machine.units import counted
from ..job.job import Job
from ..job.state import Balance, Grow, RunState, Stage
from ..paths.phases.pipeline import has_states
from .growth import Method
from .schedule import steps_of_stage
from .steps import balance, grow, prune


def require_reachable(root: Path, saved: RunState, goal: int) -> None:
    reached = saved.target or 0
    if goal < reached:
        raise SawboundError(
            f"{root} holds another run: it has reached states={reached:,}, and cannot go back"
            f" to {goal:,}"
        )


def climb(job: Job, method: Method, next_target: Callable[[], int | None]) -> None:
    """Take and prove stages. After each proof `next_target` gives the next size, or None."""
    state = job.state
    if state.target is not None and not has_states(state):
        _go_back(state)
    while True:
        if state.target is not None:
            method.complete()
        if (target := next_target()) is None:
            if state.refinement:  # a larger stage was begun, and is no longer wanted
                state.refinement = None
                job.reached()
            return
        _run_stage(job, method, target)


def _go_back(state: RunState) -> None:
    """The states are lost. Return to the last proof or the start, to take the same stages again."""
    state.record = state.children = state.solution = state.unchecked = state.refinement = None
    state.target = state.proof.target if state.proof else None


def _run_stage(job: Job, method: Method, target: int) -> None:
    state = job.state
    if state.refinement is None or state.refinement.target != target:
        state.refinement = _new_stage(job, method, target)
    while state.refinement.steps:
        _take_step(job, method, state.refinement)
    state.keys = state.refinement.keys
    state.refinement = state.record = state.children = None
    state.target, state.targets = target, sorted({*state.targets, target})


def _new_stage(job: Job, method: Method, target: int) -> Stage:
    keys, integers, heaviest, estimate, children = method.start()
    weights, flow = (job.budget.zeros(len(keys), np.float32) for _ in range(2))
    np.multiply(integers, 1 / heaviest, out=weights, casting="same_kind")
    flow += 1 / len(keys)
    steps = steps_of_stage(len(keys), target, method.pace(target))
    return Stage(
        target, steps, keys, Vector(weights), Vector(flow), estimate, cut=0, children=children
    )


def _take_step(job: Job, method: Method, stage: Stage) -> None:
    step = stage.steps[0]
    method.prepare(stage, step)
    with job.monitor.phase(step.phase, counted(len(stage.keys), "state")):
        if isinstance(step, Balance):
            balance(job, method, stage, step)
            del stage.steps[0]
            return
        (grow if isinstance(step, Grow) else prune)(job, method, stage, step.size)
        stage.children = stage.choice = stage.proposals = None  # they were of the old set
        del stage.steps[0]
        job.reached()
