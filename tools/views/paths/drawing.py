"""Pictures of a state, as text or shapes. In text, each plane of Z^d that it visits is a panel."""

import math
from itertools import pairwise

from ....engine.lattices import Cell, Lattice
from ....engine.paths.notation import AXES, direction_name
from ..picture import Dot, Label, Line, Picture, Point

_UNIT = 36  # pixels between cells
_LABEL_GAP = 16  # pixels from the end of an axis to its name
_FAINT = "#ccc"
# Where a unit of each coordinate lies on the page, with y upwards.
_OBLIQUE = ((1, 0), (0, 1), (0.45, 0.3), (-0.3, 0.42), (0.22, -0.17), (-0.15, -0.24))
_ROOT_3 = math.sqrt(3)
_AXES_ON_PAGE = {
    "triangular": ((0.5, -_ROOT_3 / 6), (-0.5, -_ROOT_3 / 6), (0, _ROOT_3 / 3)),
    "honeycomb": ((1, 0), (-0.5, _ROOT_3 / 2), (-0.5, -_ROOT_3 / 2)),
    "diamond": ((0, 1), (0.9, -0.23), (-0.7, -0.15), (-0.2, -0.62)),
}
_COLUMNS, _ROWS = 4, 4 / _ROOT_3  # characters to a unit of the page, in a planar lattice's text


def legend(lattice: Lattice) -> str:
    marks = "A head, B oldest cell, o path"
    if lattice.is_square:
        return f"{marks}, x dead"
    if not lattice.is_named:
        others = ", ".join(AXES[2 : lattice.dimension])
        return f"{marks}; +x is right, +y is up, and each panel fixes {others}"
    if lattice.dimension == 2:
        steps = [_compass(_projected(step, lattice)) for step in lattice.steps]
    else:
        marks, steps = "A head, B oldest cell", list(map(_coordinates, lattice.steps))
    names = ", ".join(f"{direction_name(way, lattice)} {step}" for way, step in enumerate(steps))
    return f"{marks}; from A: {names}" + "; each step reverses them" * lattice.alternates


def _compass(point: Point) -> str:
    x, y = point
    return "N" * (y < 0) + "S" * (y > 0) + "E" * (x > 0) + "W" * (x < 0)


def _coordinates(cell: Cell) -> str:
    return f"({','.join(map(str, cell))})"


def as_text(cells: list[Cell], dead: list[Cell], lattice: Lattice) -> str:
    if not lattice.is_named:
        return _panels(cells, dead)
    if lattice.dimension == 2:
        return _slanted(cells, lattice)
    # Most steps would leave their plane, so panels would show no path.
    return f"  A {' '.join(map(_coordinates, cells))} B"


def _slanted(cells: list[Cell], lattice: Lattice) -> str:
    def place(cell: Cell) -> Point:
        x, y = _projected(cell, lattice)
        return round(x / _UNIT * _COLUMNS), round(y / _UNIT * _ROWS)

    places = list(map(place, cells))
    marks = dict.fromkeys(map(place, _neighbours(cells, lattice)), ".") | dict.fromkeys(places, "o")
    marks |= {places[0]: "A", places[-1]: "B"}
    for (x1, y1), (x2, y2) in pairwise(places):
        if y1 == y2:
            marks |= {(x, y1): "-" for x in range(min(x1, x2) + 1, max(x1, x2))}
        else:
            marks[(x1 + x2) // 2, (y1 + y2) // 2] = "\\" if (x1 < x2) == (y1 < y2) else "/"
    columns, rows = (range(min(values), max(values) + 1) for values in zip(*marks, strict=True))
    lines = ("  " + "".join(marks.get((x, y), " ") for x in columns) for y in rows)
    return "\n".join(map(str.rstrip, lines))


def _neighbours(cells: list[Cell], lattice: Lattice) -> list[Cell]:
    return [lattice.stepped(cell, way) for cell in cells for way in range(len(lattice.steps))]


def _panels(cells: list[Cell], dead: list[Cell]) -> str:
    xs, ys = [cell[0] for cell in cells], [cell[1] for cell in cells]
    marks = dict.fromkeys(dead, "x") | dict.fromkeys(cells, "o") | {cells[0]: "A", cells[-1]: "B"}
    joined = {frozenset(pair) for pair in pairwise(cells)}
    lines = []
    for plane in sorted({cell[2:] for cell in cells}):
        if plane:
            lines.append(
                " ".join(f"{axis}={at}" for axis, at in zip(AXES[2:], plane, strict=False))
            )
        for y in range(max(ys), min(ys) - 1, -1):
            row = below = ""
            for x in range(min(xs), max(xs) + 1):
                here, east, south = (x, y, *plane), (x + 1, y, *plane), (x, y - 1, *plane)
                row += marks.get(here, ".") + ("---" if {here, east} in joined else "   ")
                below += "|   " if {here, south} in joined else "    "
            lines += ["  " + row, "  " + below]
    return "\n".join(line.rstrip() for line in lines).rstrip()


def as_picture(cells: list[Cell], dead: list[Cell], lattice: Lattice) -> Picture:
    points = [_projected(cell, lattice) for cell in cells]
    xs, ys = zip(*points, strict=True)
    left, top, right, bottom = min(xs) - _UNIT, min(ys) - _UNIT, max(xs) + _UNIT, max(ys) + _UNIT
    lines = []
    if lattice.is_named and lattice.dimension == 2:
        for cell, point in zip(cells, points, strict=True):
            ends = (_projected(near, lattice) for near in _neighbours([cell], lattice))
            lines += [Line([point, end], _FAINT, 1) for end in ends]
    lines.append(Line(points))
    for x, y in (_projected(cell, lattice) for cell in dead):
        lines += [Line([(x - 6, y - up), (x + 6, y + up)], "#c33", 2) for up in (6, -6)]
    dots = [*(Dot(point, 5) for point in points), Dot(points[0], 11), Dot(points[-1], 11)]
    labels = [Label(points[0], "A", "white"), Label(points[-1], "B", "white")]
    if lattice.dimension > 2:
        margin = _UNIT * (1 + lattice.alternates)  # such steps point all round their origin
        origin_x, origin_y, axes = right + margin, top + 2 * _UNIT, range(len(lattice.origin))
        for axis in axes:
            x, y = _projected(tuple(int(each == axis) for each in axes), lattice)
            reach = 1 + _LABEL_GAP / math.hypot(x, y)
            place = origin_x + round(x * reach), origin_y + round(y * reach)
            lines.append(Line([(origin_x, origin_y), (origin_x + x, origin_y + y)], "#666", 1))
            name = direction_name(axis, lattice) if lattice.alternates else f"+{AXES[axis]}"
            labels.append(Label(place, name, "#666"))
        right, bottom = origin_x + 2 * _UNIT, max(bottom, origin_y + margin)
    return Picture((left, top), (right - left, bottom - top), lines, dots, labels)


def _projected(cell: Cell, lattice: Lattice) -> Point:
    axes = _AXES_ON_PAGE.get(lattice.name, _OBLIQUE)
    x, y = (sum(at * axis[k] for at, axis in zip(cell, axes, strict=False)) for k in (0, 1))
    return round(x * _UNIT), round(-y * _UNIT)
