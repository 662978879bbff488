"""The schedule of `refine`: stages of growth and pruning, each ending on a proved bound.

A stage is a pure function of the set before it and its target, so the result does not depend on
interruptions, and anything damaged can be made again.
"""

import math
from pathlib import Path

import numpy as np

from sawbound.engine.job import Job
from sawbound.engine.keys import LENGTH_MASK, SHORTEST, Keys
from sawbound.engine.linking import link
from sawbound.engine.methods import refinable_rules
from sawbound.engine.pipeline import complete, has_states
from sawbound.engine.refinement.flow import pushed
from sawbound.engine.refinement.growth import grow
from sawbound.engine.refinement.pruning import prune
from sawbound.engine.rules import RefinableRules
from sawbound.engine.settings import RefineSettings
from sawbound.engine.sweeps import Weights, choose, multiply
from sawbound.storage.checkpoint import Tree
from sawbound.storage.data_folder import Vector, read_only
from sawbound.storage.errors import SawboundError
from sawbound.storage.shards import ShardReader

STAGE_RATIO = 8
FIRST_STAGE = 2000  # the least size of a stage before the last
OVERSHOOT = 1.8  # the peak before pruning, over the target
GROWTH = 1.45
_PRUNINGS = (0.54, 0.19)  # the sizes on the way down, as powers of the overshoot
# A letter is one sweep: c chooses children, m multiplies by that choice, f pushes the flow.
_SWEEPS_AT_START = "c" + "f" * 24
_SWEEPS_AFTER_GROWTH = "cmcfff"
_SWEEPS_AT_PEAK = "cmmcffff"
_SWEEPS_AFTER_PRUNING = "cmcff"
_LENGTH_BONUS = 1e-6

Step = list[str | int]  # a phase's name, and its size or sweeps


def require_reachable(root: Path, saved: Tree, settings: RefineSettings) -> None:
    reached = saved.get("target", 0)
    if settings.states < reached:
        raise SawboundError(
            f"{root} holds another run: it has reached states={reached:,}, and cannot go back"
            f" to {settings.states:,}"
        )


def climb(job: Job, settings: RefineSettings) -> None:
    """`targets` lists the stages taken, and `target` is the one that the run's states belong to."""
    state, rules = job.state, refinable_rules(settings.dimension)
    if "target" in state and not has_states(state):
        _go_back(state)
    while True:
        if "target" in state:
            complete(job, rules)
        if state.get("target") == settings.states:
            state.pop("refinement", None)
            return
        _run_stage(job, rules, _next_target(state, settings.states))


def _go_back(state: Tree) -> None:
    """The states are lost. Return to the last proof or the start, to take the same stages again."""
    for section in ("target", "record", "children", "solution", "unchecked", "refinement"):
        state.pop(section, None)
    if "proof" in state:
        state["target"] = state["proof"]["target"]


def _next_target(state: Tree, goal: int) -> int:
    reached = state.get("target", 0)
    planned: list[int] = list(state.get("targets", []))
    if "refinement" in state:
        planned.append(state["refinement"]["target"])
    for target in planned:
        if reached < target <= goal:
            return target
    target = goal
    while target / STAGE_RATIO >= max(FIRST_STAGE, 2 * reached):
        target = int(target / STAGE_RATIO)
    return target


def _run_stage(job: Job, rules: RefinableRules, target: int) -> None:
    state = job.state
    if state.get("refinement", {}).get("target") != target:
        state["refinement"] = _first_section(job, target)
    while state["refinement"]["steps"]:
        _take_step(job, rules)
    keys = state.pop("refinement")["keys"]
    state.pop("record", None)
    state.pop("children", None)
    state.update(keys=keys, target=target, targets=sorted({*state.get("targets", []), target}))


def _first_section(job: Job, target: int) -> Tree:
    """The set to grow: the last one proved, or the shortest state alone."""
    if "target" in job.state:
        proof = job.state["proof"]
        keys, integers = (
            Vector.mapped(proof["files"][name], np.int64) for name in ("keys", "weights")
        )
        estimate, children = float(proof["bound"]), list(job.state["children"])
    else:
        keys, integers = Vector(np.array([SHORTEST])), Vector(np.array([2**60]))
        estimate, children = 1.0, job.layout.unwritten(1)
    weights, flow = (job.budget.zeros(len(keys), np.float32) for _ in range(2))
    np.multiply(integers.array, 2.0**-60, out=weights, casting="same_kind")
    flow += 1 / len(keys)
    return {
        "target": target,
        "steps": _steps(len(keys), target),
        "keys": keys,
        "weights": Vector(weights),
        "flow": Vector(flow),
        "estimate": estimate,
        "children": children,
        "cut": 0,
    }


def _steps(states: int, target: int) -> list[Step]:
    peak = OVERSHOOT * target
    growths = max(1, round(math.log(peak / states, GROWTH)))
    steps: list[Step] = [["balance", _SWEEPS_AT_START]]
    for done in range(1, growths + 1):
        steps.append(["grow", 1 + int(states * (peak / states) ** (done / growths))])
        steps.append(["balance", _SWEEPS_AFTER_GROWTH if done < growths else _SWEEPS_AT_PEAK])
    for power in _PRUNINGS:
        steps.append(["prune", int(target * OVERSHOOT**power)])
        steps.append(["balance", _SWEEPS_AFTER_PRUNING])
    return [*steps, ["prune", target]]


def _take_step(job: Job, rules: RefinableRules) -> None:
    section = job.state["refinement"]
    phase, argument = section["steps"][0]
    states = len(section["keys"])
    if not all(section.setdefault("children", job.layout.unwritten(states))):
        with job.monitor.phase("link", f"{states:,} states"):
            link(job, rules, section["keys"].array, section["children"])
    with job.monitor.phase(phase, f"{states:,} states"):
        if phase == "balance":
            _balance(job, section)
            return
        if phase == "grow":
            changes = grow(job, rules, section, argument)
        else:
            changes = prune(job, rules.dimension, section, argument)
        for outdated in ("children", "choice", "proposals"):
            section.pop(outdated, None)
        section.update(changes, steps=section["steps"][1:])
        job.reached()


def _balance(job: Job, section: Tree) -> None:
    """Bring the weights and the flow near the eigenvectors of a changed set."""
    step = section["steps"][0]
    total = len(step[1])
    while step[1]:
        job.monitor.count(total, total - len(step[1]), "sweeps")
        if step[1][0] == "f":
            section["flow"] = pushed(job, section["choice"], section["flow"].array)
        else:
            weights, scale = section["weights"].array, 1 / section["estimate"]
            out = job.budget.zeros(len(weights), np.float32)
            if step[1][0] == "c":
                ranks = _favouring_length(job, section["keys"].array, weights)
                section["choice"], sweep = choose(
                    job, section["children"], weights, scale, out, ranks
                )
            else:
                sweep = multiply(
                    job, ShardReader(section["choice"], job.layout), weights, scale, out
                )
            section.update(weights=Vector(out), estimate=sweep.estimate)
            job.monitor.estimate = sweep.estimate
        step[1] = step[1][1:]
        job.reached()
    del section["steps"][0]


def _favouring_length(job: Job, keys: Keys, weights: Weights) -> Weights:
    """Weights that break ties for the longer state, which must be used before it can gain."""
    ranks = job.budget.zeros(len(keys), np.float32)

    def of_block(block: int) -> None:
        span = job.layout.span(block)
        cells = (keys[span] & LENGTH_MASK).astype(np.float32)
        ranks[span] = weights[span] * (1 - _LENGTH_BONUS * cells)

    job.workers.map(job.layout.blocks(len(keys)), of_block)
    return read_only(ranks)
