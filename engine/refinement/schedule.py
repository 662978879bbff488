"""The sizes of a refinement's stages, and the steps of one stage. See docs/method.md."""

import math
from typing import NamedTuple

Step = list[str | int]  # a phase's name, and its size or its sweeps


class Pace(NamedTuple):
    growth: float  # at each step
    overshoot: float  # the peak before pruning, over the target
    prunings: tuple[float, ...]  # the sizes on the way down, as powers of the overshoot


_THOROUGH = Pace(1.45, 1.8, (0.54, 0.19))
# Above the plane, care gains less: this needs a fifth more states, and a third less time.
_BRISK = Pace(1.6, 1.5, (0.35,))
_BRISK_ABOVE = 1_000_000

_STAGE_RATIO = 8
_FIRST_STAGE = 2000  # the least size of a stage before the last

# A letter is one sweep: c chooses children, m multiplies by that choice, f pushes the flow.
_SWEEPS_AT_START = "c" + "f" * 24
_SWEEPS_AFTER_GROWTH = "cmcfff"
_SWEEPS_AT_PEAK = "cmmcffff"
_SWEEPS_AFTER_PRUNING = "cmcff"


def next_stage(reached: int, goal: int) -> int:
    target = goal
    while target // _STAGE_RATIO >= max(_FIRST_STAGE, 2 * reached):
        target //= _STAGE_RATIO
    return target


def steps_of_stage(states: int, target: int, dimension: int) -> list[Step]:
    pace = _BRISK if dimension > 2 and target > _BRISK_ABOVE else _THOROUGH
    peak = pace.overshoot * target
    growths = max(1, round(math.log(peak / states, pace.growth)))
    steps: list[Step] = [["balance", _SWEEPS_AT_START]]
    for done in range(1, growths + 1):
        steps.append(["grow", 1 + int(states * (peak / states) ** (done / growths))])
        steps.append(["balance", _SWEEPS_AFTER_GROWTH if done < growths else _SWEEPS_AT_PEAK])
    for power in pace.prunings:
        steps.append(["prune", int(target * pace.overshoot**power)])
        steps.append(["balance", _SWEEPS_AFTER_PRUNING])
    return [*steps, ["prune", target]]
