"""Passes over a block of states: their sums, their flow, and the states that could stand in."""

from typing import NamedTuple

import numpy as np

from ....storage.machine.intrinsics import atomic_add
from ....storage.machine.jit import inlined, kernel
from ...checker.strips.children import entry_of, first_at_least
from ...checker.strips.ends import Singles
from ...checker.strips.keys import MOST_ARCS, Keys, arc_count, place_of
from ...stages.growth import UNIT
from .choice import NO_STATE, Automaton, Choices, Places, choose


class Streaks(NamedTuple):
    """By move: the child that the last few states all chose, and the flow that they sent it."""

    children: Places
    flow: Singles


def new_streaks(automaton: Automaton) -> Streaks:
    moves = len(automaton.moves.alone)
    return Streaks(np.zeros(moves, np.int32), np.zeros(moves, np.float32))


@inlined
def total_of(automaton: Automaton, costs: Singles) -> float:
    """Four sums side by side do not wait for each other."""
    a = b = c = d = 0.0
    for move in range(len(costs) // 4):
        a += costs[4 * move]
        b += costs[4 * move + 1]
        c += costs[4 * move + 2]
        d += costs[4 * move + 3]
    return a + b + c + d + automaton.moves.far * float(automaton.weights[0])


@inlined
def extend(streaks: Streaks, costs: Singles, flow: float) -> None:
    """Share out a state's flow, given as a share of the sum of its costs."""
    share = np.float32(flow * UNIT)
    for move in range(len(costs)):
        streaks.flow[move] += share * costs[move]


@kernel
def add_up(automaton: Automaton, choices: Choices, keys: Keys, sums: Singles) -> None:
    """For each of the sorted keys, the sum over its moves of `weight * V(child)`."""
    previous = NO_STATE
    for state, key in enumerate(keys):
        row, previous = choose(automaton, choices, key, previous), key
        sums[state] = total_of(automaton, choices.costs[row])


@kernel
def add_up_and_push(
    automaton: Automaton,
    choices: Choices,
    keys: Keys,
    sums: Singles,
    flow: Singles,
    streaks: Streaks,
    totals: Keys,
) -> None:
    """Also send each state's flow to its children's places, in proportion to the terms."""
    previous = NO_STATE
    for state, key in enumerate(keys):
        row, previous = choose(automaton, choices, key, previous), key
        costs, chosen = choices.costs[row], choices.chosen[row]
        sums[state] = total_of(automaton, costs)
        for move in range(len(costs)):
            if chosen[move] != streaks.children[move]:
                atomic_add(totals, streaks.children[move], int(streaks.flow[move]))
                streaks.children[move], streaks.flow[move] = chosen[move], 0
        extend(streaks, costs, flow[state] / sums[state])
    for move in range(len(streaks.flow)):
        atomic_add(totals, streaks.children[move], int(streaks.flow[move]))


@kernel
def find_stand_ins(automaton: Automaton, keys: Keys, weights: Singles) -> None:
    """For each key, the least weight of another state that remembers no more than it does."""
    entries = automaton.entries
    for state, key in enumerate(keys):
        least, own = automaton.weights[0], entry_of(key)
        for arc in range(arc_count(key)):
            prefix = entry_of(key >> place_of(arc) << place_of(arc))
            place = first_at_least(entries, prefix)
            while place < len(entries) and (entries[place] ^ prefix) >> MOST_ARCS == 0:
                if not prefix & ~entries[place] and entries[place] != own:
                    least = min(least, automaton.weights[place])
                place += 1
        weights[state] = least
