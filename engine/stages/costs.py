"""The work that a run has left: its remaining phases, each costing in proportion to its states.

Only the proportions need be right, for job/forecast.py measures the machine's pace.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

from ..job.eta import Outlook
from ..job.planning import TABLE_SECONDS, expected_states
from ..job.settings import RunSettings, Settings, StripSettings, lattice_in
from ..job.state import Balance, Grow, RunState, Step, Sweep
from .goal import goal_of, is_proving, position_of
from .schedule import Pace, steps_of_stage, targets_ahead

Costs = dict[str | Sweep, float]
Work = tuple[str, float]  # a phase, and its thread-seconds

# Thread-microseconds for each state that a phase or a sweep starts with.
_RUN: Costs = {
    **{"discover": 1.5, "store": 0.3, "link": 1.0},
    **{"solve": 3.8, "certify": 0.2, "verify": 0.7},
}
_REFINE: Costs = {
    **{"link": 1.1, "grow": 1.8, "prune": 0.25},
    **{Sweep.CHOOSE: 0.1, Sweep.MULTIPLY: 0.03, Sweep.PUSH_FLOW: 0.05},
    **{"store": 0.5, "solve": 5.0, "certify": 0.2, "verify": 0.8},
}
_STRIPS: Costs = {  # for each row of width
    **{"link": 0.02, "grow": 0.8, "prune": 0.02, Sweep.PUSH_FLOW: 0.045},
    **{"store": 0.02, "solve": 0.45, "certify": 0.15, "verify": 0.2},
}
_MOVES_SECONDS = 1.4e-8  # for a byte of the moves' weights
_PHASE_SECONDS = 0.005  # however few the states
_PROOF = ("store", "link", "solve", "certify", "verify")


class CostModel:
    def __init__(self, settings: Settings, pace: Callable[[int], Pace] | None = None) -> None:
        """`pace` is the method's, if the run has stages."""
        self._settings, self._pace = settings, pace
        self._tables = self._moves = 0.0
        if isinstance(settings, StripSettings):
            self._costs, self._scale = _STRIPS, 1e-6 * settings.width
            self._tables = settings.parameters.work * TABLE_SECONDS
            self._moves = settings.parameters.moves_bytes * _MOVES_SECONDS
        else:
            self._costs = _RUN if isinstance(settings, RunSettings) else _REFINE
            self._scale = 1e-6 * lattice_in(settings).moves / 3  # by the moves of a state
        self._of_stage = cache(self._whole_stage)

    def outlook(self, state: RunState, phase: str) -> Outlook:
        """From the start of `phase`."""
        position = position_of(state)
        if isinstance(self._settings, RunSettings):
            states = position.current_states or expected_states(self._settings)
            near, far = [self._work("discover", states), *self._proof(states)], 0.0
        elif position.stages is None:
            return Outlook(position)
        else:
            near, far = self._of_ladder(state, position.current_states or 1)
        if state.tables is None and self._tables:
            near.insert(0, ("tables", self._tables))
        names, works = [name for name, _ in near], [work for _, work in near]
        if phase not in names:  # a repair
            return Outlook(position, 0.0, sum(works) + far)
        now = names.index(phase)
        return Outlook(position, works[now], sum(works[now + 1 :]) + far)

    def _of_ladder(self, state: RunState, states: int) -> tuple[list[Work], float]:
        """The phases of the stage under way, and the sum of all later ones."""
        sizes = [state.target or 1, *targets_ahead(state, goal_of(state))]
        near: list[Work] = []
        if is_proving(state):
            near = self._proof(states)
        elif (stage := state.refinement) and sizes[1:2] == [stage.target]:
            near = [*self._steps(states, stage.steps), *self._proof(stage.target)]
            del sizes[0]
        return near, sum(self._of_stage(*pair) for pair in pairwise(sizes))

    def _whole_stage(self, states: int, target: int) -> float:
        assert self._pace is not None
        steps = self._steps(states, steps_of_stage(states, target, self._pace(target)))
        return self._moves + sum(work for _, work in (*steps, *self._proof(target)))

    def _steps(self, states: int, steps: list[Step]) -> Iterator[Work]:
        for step in steps:
            if isinstance(step, Balance):
                yield self._work("link", states)
                cost = sum(self._costs[sweep] for sweep in step.sweeps)
                yield step.phase, _PHASE_SECONDS + cost * self._scale * states
            else:
                yield self._work(step.phase, states)
                states = step.size if isinstance(step, Grow) else min(states, step.size)

    def _proof(self, states: int) -> list[Work]:
        *others, (verify, work) = (self._work(phase, states) for phase in _PROOF)
        return [*others, (verify, work + self._moves)]

    def _work(self, phase: str, states: int) -> Work:
        return phase, _PHASE_SECONDS + self._costs[phase] * self._scale * states
