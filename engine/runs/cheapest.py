"""The run that would reach a bound on the square lattice soonest, extrapolated from measured ones.

For every method the *closeness*, 1 / (bound - mu), is nearly linear in the logarithm of the states.
"""

import math
from collections.abc import Callable, Iterator

from ...storage.machine.errors import SawboundError
from ..checker.transfer.sizes import MOST_WIDTH
from ..job.planning import Plan
from ..job.settings import (
    LEAST_STATES,
    MOST_STATES,
    MOST_STRIP_STATES,
    RefineSettings,
    Settings,
    StagedSettings,
    StripSettings,
    command_of,
    lattice_in,
)
from ..job.state import CurvePoint
from ..lattices import SQUARE
from .measured import REFINEMENTS, RUNS, STRIPS

_MU = float(SQUARE.estimate)
_REFINE_SLOPE = 2.35  # between stages of one pace

# For strips the slope has been measured from 2.3 to 3.3. Each direction takes the cautious figure.
_STRIP_SLOPE_UP, _STRIP_SLOPE_DOWN = 2.3, 3.3
_GAIN_A_ROW = 3.0
_FLATTENING = 0.9  # of a run's own slope, from one stage to the next
_UNMEASURED_STEP = 4  # on a named lattice, until the run's own stages give a slope
_STRIP_WIDTHS = range(8, MOST_WIDTH + 1)
_LEAST_STRIP_STATES = 20_000  # fewer fall short of the line


def cheapest(bound: float, plan: Callable[[Settings], Plan], using: str | None) -> Settings:
    """Among the runs that fit, if any does. `using` is a command to keep to."""
    if not _MU < bound < 3:
        raise SawboundError(f"the bound must lie between {_MU}, the estimate of mu, and 3")
    found = [each for each in _reaching(bound) if using in (None, command_of(each))]
    if not found:
        raise SawboundError(f"a bound of {bound} is beyond {using or 'every method'}, at any size")
    return min(found, key=lambda settings: _rank(plan(settings)))


def _rank(plan: Plan) -> tuple[bool, bool, float]:
    """A budget beyond this machine's memory describes another machine, with its own disk."""
    is_elsewhere = plan.budget > plan.machine_memory
    return plan.resident > plan.budget, not (plan.fits or is_elsewhere), plan.seconds


def states_for(settings: StagedSettings, bound: float, curve: list[CurvePoint]) -> int | None:
    """By the stages that a run has proved, or else by measured runs. None if no size would do."""
    is_strips, lattice = isinstance(settings, StripSettings), lattice_in(settings)
    earlier = [point for point in curve if point.states <= curve[-1].states / 2]
    if lattice.is_named and not earlier:
        return _UNMEASURED_STEP * curve[-1].states if curve else LEAST_STATES
    if not curve:
        if isinstance(settings, StripSettings):
            return _strip_states(settings.width, bound)
        return _refine_states(bound)
    last, slope = curve[-1], _STRIP_SLOPE_UP if is_strips else _REFINE_SLOPE
    mu = float(lattice.estimate)
    closeness = _closeness(float(last.bound), mu)
    if earlier:
        gained = closeness - _closeness(float(earlier[-1].bound), mu)
        slope = _FLATTENING * gained / math.log(last.states / earlier[-1].states)
    if slope <= 0:  # narrow strips come to a limit
        return None
    most = MOST_STRIP_STATES if is_strips else MOST_STATES
    return _states(last.states, (_closeness(bound, mu) - closeness) / slope, most)


def _reaching(bound: float) -> Iterator[Settings]:
    yield from (run.settings for run in RUNS if run.bound <= bound)
    if states := _refine_states(bound):
        yield RefineSettings(max(LEAST_STATES, states))
    for width in _STRIP_WIDTHS:
        if states := _strip_states(width, bound):
            yield StripSettings(width, max(_LEAST_STRIP_STATES, states))


def _refine_states(bound: float) -> int | None:
    nearest = next((run for run in REFINEMENTS if run.bound <= bound), REFINEMENTS[-1])
    assert isinstance(nearest.settings, RefineSettings)
    gain = _closeness(bound) - _closeness(nearest.bound)
    return _states(nearest.settings.states, gain / _REFINE_SLOPE, MOST_STATES)


def _strip_states(width: int, bound: float) -> int | None:
    nearest = min(STRIPS, key=lambda run: abs(_closeness(bound) - _closeness(run.bound)))
    assert isinstance(nearest.settings, StripSettings)
    rows = width - nearest.settings.width
    gain = _closeness(bound) - _closeness(nearest.bound) - rows * _GAIN_A_ROW
    slope = _STRIP_SLOPE_UP if gain > 0 else _STRIP_SLOPE_DOWN
    return _states(nearest.settings.states, gain / slope, MOST_STRIP_STATES)


def _closeness(bound: float, mu: float = _MU) -> float:
    return 1 / max(bound - mu, 1e-15)


def _states(known: int, logarithm: float, most: int) -> int | None:
    """`known * exp(logarithm)`, unless that is more than the method can hold."""
    return math.ceil(known * math.exp(logarithm)) if logarithm <= math.log(most / known) else None
