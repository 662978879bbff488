"""What a run of strips adds to the checkpoint."""

from dataclasses import dataclass

from ....storage.data_folder import Vector
from ...job.state import RunState


@dataclass
class Tabulation:
    """The tables, on their way."""

    ends: dict[str, Vector]  # by the fields of the checker's `Ends`
    slices: list[Vector]


@dataclass
class StripState(RunState):
    tabulation: Tabulation | None = None
    tables: Vector | None = None


def of_strips(state: RunState) -> StripState:
    assert isinstance(state, StripState)
    return state
