"""Putting a run's states on record in LMDB, and rebuilding the index from that record."""

import numpy as np

from ...storage.data_folder import DataFile, Vector
from ...storage.sorted_runs import Words
from ...storage.state_store import read_states, write_states
from ..job.job import Job
from ..job.state import Record


def empty_record(job: Job, states: int) -> Record:
    return [None] * -(-states // job.layout.store_states)


def record_states(job: Job, keys: Words, record: Record) -> None:
    size = job.layout.store_states
    job.monitor.count(len(keys), size * sum(part is not None for part in record))

    def on_group(count: int) -> None:
        job.monitor.advance(count)
        job.stop_if_due()

    def enter(task: int, part: DataFile) -> None:
        record[missing[task]] = part
        job.reached()

    def write(task: int) -> DataFile:
        return write_states(job.data, keys[missing[task] * size :][:size], on_group)

    missing = [number for number, part in enumerate(record) if part is None]
    job.workers.stream(len(missing), write, enter)


def index_from(job: Job, record: Record) -> Vector:
    with job.data.writer("keys") as writer:
        for part in record:
            assert part is not None
            for keys in read_states(part):
                writer.write(keys)
                job.poll()
        return Vector.mapped(writer.finish(), np.int64)
