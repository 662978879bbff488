"""Pictures of a state of strips, as text or shapes: its seams, its ports and its arcs."""

from itertools import pairwise

from ....engine.methods.strips.notation import Arc, ports_of
from ..picture import INK, Dot, Label, Line, Picture

LEGEND = """\
= is a seam, o a port, and A the head, which has just come up through its seam. Arc 1 is the
newest. R returns to its seam, C crosses the strip, the number is the shift, and s means spent."""
_COLUMN, _STRIP = 14, 110  # pixels


def as_text(arcs: list[Arc]) -> str:
    """Each arc has a line to itself inside its strip."""
    ports = ports_of(arcs)
    left = min(port.column for port in ports) - 2
    width = 2 * (max(port.column for port in ports) + 2 - left) + 1
    seams = [port.seam for port in ports] + [port.seam - port.upwards for port in ports[:-1]]
    top = max(1, *(port.seam + 1 - port.upwards for port in ports[:-1] or ports))
    rows: list[list[str]] = []
    seam_rows, arc_rows = {}, {}
    for seam in range(top, min(seams) - 1, -1):
        inside = [age for age, port in enumerate(ports[:-1]) if port.seam - port.upwards == seam]
        for age in sorted(inside, key=lambda age: _height(arcs[age], ports[age].upwards)):
            arc_rows[age] = len(rows)
            rows.append([" "] * width)
        rows += [[" "] * width] * (seam < top and not inside)
        seam_rows[seam] = len(rows)
        rows.append(["="] * width)
    for age, ends in enumerate(pairwise(ports)):
        row, (low, high) = arc_rows[age], sorted(2 * (port.column - left) for port in ends)
        rows[row][low:high] = "-" * (high - low)
        rows[row] += f"  {age + 1}: {arcs[age]}"
    for age, ends in enumerate(pairwise(ports)):
        for port in ends:
            first, last = sorted((arc_rows[age], seam_rows[port.seam]))
            for row in range(first, last + 1):
                rows[row][2 * (port.column - left)] = "+" if row == arc_rows[age] else "|"
    for age, port in reversed(list(enumerate(ports))):
        rows[seam_rows[port.seam]][2 * (port.column - left)] = "o" if age else "A"
    return "\n".join("  " + "".join(row).rstrip() for row in rows)


def _height(arc: Arc, upwards: int) -> tuple[int, int]:
    """From the top of the strip down, so that a short arc nests inside a long one."""
    if arc.crosses:
        return 1, 0
    return (0, abs(arc.shift)) if upwards else (2, -abs(arc.shift))


def as_picture(arcs: list[Arc]) -> Picture:
    ports = ports_of(arcs)
    points = [(port.column * _COLUMN, -port.seam * _STRIP) for port in ports]
    xs, ys = zip(*points, strict=True)
    left, top = min(xs) - 4 * _COLUMN, min(ys) - _STRIP - 20
    width, height = max(xs) + 4 * _COLUMN - left, max(ys) + _STRIP + 20 - top
    lines = [
        Line([(left, y), (left + width, y)], "#999", 1, is_dashed=True)
        for y in range(min(ys) - _STRIP, max(ys) + _STRIP + 1, _STRIP)
    ]
    labels = [Label(points[0], "A", "white")]
    for age, ((x, y), (older_x, older_y)) in enumerate(pairwise(points)):
        arc, down = arcs[age], 1 if ports[age].upwards else -1
        bulge = down * (_STRIP // 2 if arc.crosses else min(_STRIP, 14 + 5 * abs(arc.shift)))
        older_bulge = -bulge if arc.crosses else bulge
        curve = [(x, y), (x, y + bulge), (older_x, older_y + older_bulge), (older_x, older_y)]
        lines.append(Line(curve, "#aab" if arc.spent else INK, is_curve=True))
        label_y = (y + older_y) // 2 + 3 * (bulge + older_bulge) // 8 + 12 * down
        labels.append(Label(((x + older_x) // 2 + 22, label_y), str(arc)))
    dots = [*(Dot(point, 4) for point in points), Dot(points[0], 10)]
    return Picture((left, top), (width, height), lines, dots, labels)
