"""Where a run with stages is heading: to the states asked for, or to those that its bound needs.

The aim depends on the settings and the proved stages alone, so neither stops nor machines move it.
"""

import math
from fractions import Fraction

from ..job.eta import Position
from ..job.settings import RunSettings, StagedSettings, is_capped
from ..job.state import CurvePoint, RunState
from ..runs.cheapest import states_for
from .schedule import FIRST_STAGE, targets_ahead

_KEY_BYTES = 8
_MARGIN = 1.05  # falling just short costs another whole stage
_LEAST_STEP = 1.5
_BLIND_STEP = 4  # above the plane, where no measured curve says how far the bound is


def meets_bound(state: RunState) -> bool:
    bound = None if isinstance(state.settings, RunSettings) else state.settings.bound
    return bound is not None and state.proof is not None and Fraction(state.proof.ratio) <= bound


def goal_of(state: RunState) -> int:
    """The states of the last stage, as far as is known."""
    settings, reached = state.settings, state.target or 0
    assert not isinstance(settings, RunSettings)
    if meets_bound(state):
        return reached
    return max(reached, aim(settings, _proved(state)))


def aim(settings: StagedSettings, curve: list[CurvePoint]) -> int:
    """After stages that proved `curve`, and fell short. A bound out of reach gives the cap."""
    if settings.bound is None or (settings.dimension > 2 and is_capped(settings)):
        return settings.states
    reached = curve[-1].states if curve else 0
    if settings.dimension > 2:
        return min(settings.states, max(FIRST_STAGE, _BLIND_STEP * reached))
    needed = states_for(settings, float(settings.bound), curve)
    if needed is None:
        return settings.states
    states = math.ceil(max(_MARGIN * needed, _LEAST_STEP * reached, FIRST_STAGE))
    unit: int = 10 ** (len(str(states)) - 2)  # two digits, which no logarithm's last bit moves
    return min(settings.states, -(-states // unit) * unit)


def _proved(state: RunState) -> list[CurvePoint]:
    """With the last stage at its target, which a small automaton may have too few states for."""
    proof = state.proof
    if proof is None or proof.target is None:
        return []
    earlier = [point for point in state.curve if point.states < proof.states]
    return [*earlier, CurvePoint(proof.target, proof.bound, seconds=0.0)]


def is_proving(state: RunState) -> bool:
    """Whether the last stage taken still lacks its proof."""
    return state.target != (state.proof.target if state.proof else None)


def position_of(state: RunState) -> Position:
    settings, reached = state.settings, state.target or 0
    states = state.proof.states if state.proof else None
    if (keys := state.refinement.keys if state.refinement else state.keys) is not None:
        states = keys.file.size // _KEY_BYTES if keys.file else len(keys)  # the file may be gone
    if isinstance(settings, RunSettings):
        return Position(current_states=states)
    goal = goal_of(state)
    taken = len({target for target in (*state.targets, reached) if 0 < target <= reached})
    ahead = len(targets_ahead(state, goal))
    stage = taken + (ahead > 0 and not is_proving(state))
    if settings.dimension > 2 and not (is_capped(settings) or meets_bound(state)):
        return Position(stage, current_states=states)
    return Position(stage, taken + ahead, states, goal)
