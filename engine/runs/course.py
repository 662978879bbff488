"""Whether a run may start, and whether one with stages takes another."""

from dataclasses import replace

from ...storage.machine.errors import SawboundError
from ..job.bounds import format_bound
from ..job.job import Job
from ..job.planning import plan, require_room
from ..job.settings import (
    RunSettings,
    Settings,
    StagedSettings,
    StripSettings,
    is_capped,
    lattice_in,
)
from ..job.state import RunState
from ..stages.goal import aim, goal_of, meets_bound
from ..stages.schedule import targets_ahead


def require_prospects(job: Job, settings: Settings, saved: RunState | None) -> None:
    """Refuse new settings that look hopeless, unless they are forced."""
    if not isinstance(settings, RunSettings) and settings.bound:
        state = replace(saved, settings=settings) if saved else None
        if state and meets_bound(state):
            return
        goal = goal_of(state) if state else aim(settings, [])
        if (obstacle := _out_of_reach(settings, goal)) and not job.resources.force:
            raise SawboundError(
                f"{_not_reached(settings, state)}: {obstacle}; --force tries anyway"
            )
        settings = replace(settings, states=goal)
    require_room(job.root, settings, job.budget, job.resources.force)


def next_target(job: Job, settings: StagedSettings) -> int | None:
    """The size of the next stage, or None if the run is over."""
    state = job.state
    goal = goal_of(state)
    if not (targets := targets_ahead(state, goal)):
        return None
    # The room for a bound was only guessed at the start. A stage under way is never refused.
    if settings.bound and state.proof and not (state.refinement or job.resources.force):
        needs = plan(job.root, replace(settings, states=targets[0]), job.budget)
        if obstacle := _out_of_reach(settings, goal) or needs.obstacle:
            raise SawboundError(
                f"{_not_reached(settings, state)}: {obstacle}; --force tries anyway"
            )
    return targets[0]


def _out_of_reach(settings: StagedSettings, goal: int) -> str | None:
    if is_capped(settings) or goal < settings.states:
        return None
    method = (
        f"strips of width {settings.width}" if isinstance(settings, StripSettings) else "refine"
    )
    return f"by extrapolation it is beyond {method}, at any size"


def _not_reached(settings: StagedSettings, state: RunState | None) -> str:
    assert settings.bound is not None
    best = f" (mu <= {state.proof.bound} is proved)" if state and state.proof else ""
    return f"mu <= {format_bound(settings.bound)}{lattice_in(settings).aside} is out of reach{best}"
