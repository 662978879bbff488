"""The plain-level rules that refinement uses: a path, and that path with one shortcut."""

from sawbound.engine.intrinsics import lowest_bit
from sawbound.engine.keys import SHORTEST, Keys
from sawbound.engine.lists import Lists, Origin, append, collect
from sawbound.engine.rules import Level
from sawbound.engine.square.board import (
    Board,
    contacts,
    escapes,
    head_collides,
    new_board,
    run_is_free,
    run_is_in_pocket,
    shortcut,
    trace,
)
from sawbound.engine.square.path import MOVES, Path, key_of, moved, path_of
from sawbound.storage.jit import inlined, kernel


class ShortcutRules:
    dimension = 2
    level: Level = "plain"
    start = SHORTEST

    def variants(self, keys: Keys) -> Lists:
        return collect(len(keys) * MOVES, lambda lists: _variants(keys, new_board(), lists))

    successors = variants


@kernel
def _variants(keys: Keys, board: Board, lists: Lists) -> None:
    used = 0
    for state in range(len(keys)):
        parent = path_of(keys[state])
        for move in range(MOVES):
            path = moved(parent, move)
            trace(board, path)
            if not head_collides(board, path.cells) and escapes(board, path.cells, 0):
                used = append(lists, used, key_of(path), Origin.WHOLE.value)
                used = _append_jumps(board, path, lists, used)
                used = _append_runs(board, path, lists, used)
            lists.bounds[state * MOVES + move + 1] = used


@inlined
def _append_jumps(board: Board, path: Path, lists: Lists, used: int) -> int:
    for new in range(path.cells - 3):
        touching = contacts(board, path.cells, new)
        while touching:
            jump = shortcut(board, path, new, lowest_bit(touching))
            used = append(lists, used, key_of(jump), Origin.CONTACT.value)
            touching &= touching - 1
    return used


@inlined
def _append_runs(board: Board, path: Path, lists: Lists, used: int) -> int:
    turns = path.lefts | path.rights
    while turns & (turns - 1):
        first = lowest_bit(turns)
        turns &= turns - 1
        second = lowest_bit(turns)
        new, old = first - 1, second + 1
        if (path.lefts >> first ^ path.lefts >> second) & 1 or second == first + 1:
            continue
        if not run_is_free(board, path.cells, new, old):
            continue
        if second == first + 2 and new > 0:
            key = key_of(shortcut(board, path, new, old))
            used = append(lists, used, key, Origin.LARGE_BRIDGE.value)
        elif run_is_in_pocket(board, path.cells, new, old, 7, False):
            key = key_of(shortcut(board, path, new, old))
            used = append(lists, used, key, Origin.SMALL_LOOP.value)
    return used
