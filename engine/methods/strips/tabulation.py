"""The tables of a run. The checker's own code computes them, in steps that a checkpoint keeps."""

import numpy as np

from ....storage.data_folder import Vector
from ....storage.machine.errors import SawboundError
from ...checker.strips.ends import Ends, compute_ends
from ...checker.strips.pairs import compute_slice
from ...checker.strips.parameters import Parameters
from ...checker.strips.reflections import require_agreement
from ...checker.strips.tables import Tables, one_blas_thread
from ...checker.transfer.frontier import Strip
from ...job.job import Job
from .sections import Tabulation, of_strips


def tabulate(job: Job, parameters: Parameters) -> Vector:
    """The tables as bytes. Progress is kept in the checkpoint's `tabulation` section."""
    state = of_strips(job.state)
    strip = Strip(parameters.width, parameters.x, job.budget, job.workers)
    with one_blas_thread(job.workers):
        if state.tabulation is None:
            job.monitor.count(parameters.work, unit="")
            arrays = compute_ends(strip, parameters, job.monitor.advance)._asdict()
            state.tabulation = Tabulation({name: Vector(arrays[name]) for name in arrays}, [])
            job.reached()
        ends = Ends(**{name: vector.array for name, vector in state.tabulation.ends.items()})
        slices = state.tabulation.slices
        for number in range(len(slices), parameters.slices):
            to_come = (parameters.slices - number) * parameters.slice_work
            job.monitor.count(parameters.work, parameters.work - to_come, unit="")
            table = compute_slice(strip, parameters, ends, number, job.monitor.advance)
            slices.append(Vector(table.ravel()))
            job.reached()
    tables = Tables(ends.single, np.array([table.array for table in slices]))
    try:
        require_agreement(parameters, tables.slices.reshape(-1, *parameters.slice_shape))
    except SawboundError as error:
        state.tabulation = None
        job.save()
        raise SawboundError(f"{error}; the same command computes them again") from None
    return job.data.write("tables", np.frombuffer(tables.to_bytes(parameters), np.uint8))
