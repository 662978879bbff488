"""`plot`: draw a chart of some runs in a file."""

from argparse import Namespace
from pathlib import Path

from ...engine.job.state import RunState
from ...engine.lattices import SQUARE, mismatch
from ...engine.proving.saved_proof import read_evidenced
from ...storage.machine.errors import SawboundError
from ..views.charts import draw_bounds, draw_convergence, draw_costs
from .console import say


def plot(options: Namespace) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SawboundError(
            "plots need matplotlib: `pip install matplotlib`, or install the `plot` extra"
        ) from None
    if options.cost == bool(options.directories):
        raise SawboundError("give either some run directories or --cost")
    if options.cost and (other := mismatch(SQUARE, None, options.lattice)):
        raise SawboundError(f"--cost is for {other}")
    runs = _runs_on(options.lattice, options.directories)
    figure = Figure(figsize=(7.5, 4.6), dpi=130, layout="constrained")
    if options.output.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise SawboundError(f"cannot tell a picture format from {options.output}: end it in .png")
    axes = figure.subplots()
    if options.cost:
        draw_costs(axes)
    else:
        (draw_convergence if options.convergence else draw_bounds)(axes, runs)
    axes.grid(alpha=0.25)
    axes.legend(fontsize="small")
    figure.savefig(options.output)
    say(f"wrote {options.output}")


def _runs_on(lattice: str | None, directories: list[Path]) -> dict[Path, RunState]:
    runs = {directory: read_evidenced(directory) for directory in directories}
    others = {path: mismatch(run.settings.lattice, None, lattice) for path, run in runs.items()}
    if runs and all(others.values()):
        first = directories[0]
        raise SawboundError(f"no run is left to draw: {first} is for {others[first]}")
    return {path: run for path, run in runs.items() if not others[path]}
