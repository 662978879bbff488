"""What a geometry kernel can find wrong. It returns (fault, offset of the state, move)."""

NO_FAULT, SELF_INTERSECTING, CHILD_MISSING, MOVE_BLOCKED, LIVE_CELL, TAIL_LOST = range(6)
NO_MOVE = -1

REASONS = {
    SELF_INTERSECTING: "the path is not self-avoiding",
    CHILD_MISSING: "the move is possible but has no child",
    MOVE_BLOCKED: "the move runs into the state but has a child",
    LIVE_CELL: "under every symmetry the child has a cell that may still be visited",
    TAIL_LOST: "the child's oldest cell is not joined to the tail",
}
