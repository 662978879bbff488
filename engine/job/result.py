"""A proved bound, and read-only access to the automaton behind it."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import xxhash
from numpy.typing import NDArray

from ...storage.child_lists import NO_CHILD
from ...storage.data_folder import DataFile, read_only
from ...storage.files import map_file
from ...storage.machine.errors import DamagedFileError, SawboundError
from ...storage.machine.units import counted
from ..checker.verdict import RejectedError, rounded_up
from ..lattices import lattice_of
from ..paths.notation import steps_of
from ..paths.phases.certificate_reader import ChildrenFiles
from ..proving.certificate_folder import MANIFEST
from ..proving.saved_proof import read_evidenced, read_with_evidence
from ..runs.quantities import PathName, read_path
from .settings import StripSettings
from .state import Proof, RunState, Usage, read_state

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Content = TypeVar("Content")


class Result:
    """A bound that the checker has passed. Arrays are mapped from the certificate, read-only."""

    def __init__(self, directory: Path, proof: Proof, usage: Usage) -> None:
        self.directory: Path = directory
        self.bound: Fraction = Fraction(proof.ratio)
        self.decimal: str = rounded_up(self.bound)
        self.dimension: int = proof.dimension
        self.lattice: str = proof.lattice
        self.level: str = proof.level
        self.state_count: int = proof.states
        self.sha256: str = proof.sha256
        self.seconds: float = usage.seconds
        self.peak_memory: int = usage.peak_memory
        self.peak_disk: int = usage.peak_disk
        self.child_bytes: int = proof.child_bytes
        self._lattice = lattice_of(self.dimension, self.lattice)
        self._root = directory.absolute()  # the program may change its directory
        self._files = {name: replace(file, root=self._root) for name, file in proof.files.items()}

    def __repr__(self) -> str:
        states = counted(self.state_count, "state")
        return f"<Result {self.directory}: mu <= {self.decimal}{self._lattice.aside}, {states}>"

    @cached_property
    def states(self) -> NDArray[np.int64]:
        """The states' keys, increasing. A state's id is its position here."""
        return np.frombuffer(self._read("keys", intact), np.int64)

    @cached_property
    def weights(self) -> NDArray[np.int64]:
        """Integers from 1 to 2**60, with `matrix() @ weights <= bound * weights`."""
        return np.frombuffer(self._read("weights", intact), np.int64)

    def steps(self, state: int) -> str:
        """The path of the state with this id, from its oldest cell to its head."""
        return steps_of(int(self.states[state]), self._lattice)

    def matrix(self) -> "csr_array":
        """Entry (s, t) counts the moves of state s whose chosen child is t. Built in memory."""
        from scipy.sparse import csr_array

        files = ChildrenFiles(self._read(MANIFEST, intact))
        index_type: Any = np.int32 if self.state_count * self._lattice.moves < 2**31 else np.int64
        counts, columns = [np.zeros(1, index_type)], []
        for name in files.names:
            children = files.of_file(self._read(name, intact)).T
            counts.append((children != NO_CHILD).sum(axis=1, dtype=index_type))
            columns.append(children[children != NO_CHILD].astype(index_type))
        indices, rows = np.concatenate(columns), np.concatenate(counts).cumsum(dtype=index_type)
        matrix = csr_array((np.ones(len(indices)), indices, rows), shape=(self.state_count,) * 2)
        matrix.sum_duplicates()
        return matrix

    def _read(self, name: str, read: Callable[[DataFile], Content]) -> Content:
        try:
            return read(self._files[name])
        except (DamagedFileError, RejectedError) as error:
            latest = read_state(self._root).proof
            if latest and latest.sha256 != self.sha256:
                raise SawboundError(
                    f"this result was superseded: {self._root} now holds a certificate of"
                    f" {counted(latest.states, 'state')}, which `open_run` gives"
                ) from None
            if not latest or latest.files[name].name == self._files[name].name:
                raise DamagedFileError(str(error)) from None
            self._files = latest.files  # they have been published since
            return self._read(name, read)


class StripResult(Result):
    """The states are lists of arcs, and are decoded into memory."""

    @cached_property
    def states(self) -> NDArray[np.int64]:
        return self._decoded[0]

    @cached_property
    def weights(self) -> NDArray[np.int64]:
        """Integers from 1 to 65,535."""
        return read_only(self._decoded[1].astype(np.int64))

    @cached_property
    def _decoded(self) -> tuple[NDArray[np.int64], NDArray[np.uint16]]:
        from ..checker.strips.certificate import read_manifest, read_states

        def decode(file: DataFile) -> tuple[NDArray[np.int64], NDArray[np.uint16]]:
            manifest = read_manifest(file.path.parent)
            if manifest.sha256 != self.sha256:
                raise DamagedFileError(f"{file.path} is damaged")
            return read_states(file.path.parent, manifest, np.zeros)

        return self._read(MANIFEST, decode)

    def steps(self, state: int) -> str:
        """The arcs of the state with this id, from the oldest to the newest."""
        from ..methods.strips.notation import arcs_of, spelling

        return spelling(arcs_of(int(self.states[state])))

    def matrix(self) -> "csr_array":
        raise SawboundError("strips store no matrix: `inspect-state` shows a state's moves")


class Interrupted(SawboundError):  # noqa: N818
    """The run stopped at a checkpoint. `best` is the last bound that it proved, if any."""

    def __init__(self, directory: Path, out_of_time: bool, best: Result | None) -> None:
        super().__init__("the time limit was reached" if out_of_time else "the run was stopped")
        self.directory = directory
        self.out_of_time = out_of_time
        self.best = best

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can reach the parent of a worker process."""
        return type(self), (self.directory, self.out_of_time, self.best), vars(self)


def intact(file: DataFile) -> memoryview:
    """Mapped first and checked then, so that a live run cannot replace it in between."""
    try:
        content = memoryview(map_file(file.path))
    except FileNotFoundError:
        raise DamagedFileError(f"{file.path} is missing") from None
    if xxhash.xxh3_64_hexdigest(content) != file.checksum:
        raise DamagedFileError(f"{file.path} is damaged")
    return content


def best_so_far(directory: Path) -> Result | None:
    return _result_of(directory, read_with_evidence(directory)[0])


def open_run(directory: PathName) -> Result:
    """The last bound proved in a run directory. It changes nothing, and works beside a live run."""
    root = read_path(directory)
    if result := _result_of(root, read_evidenced(root)):
        return result
    raise SawboundError(f"{root} has proved no bound yet: `sawbound resume` continues it")


def _result_of(directory: Path, saved: RunState) -> Result | None:
    kind = StripResult if isinstance(saved.settings, StripSettings) else Result
    return kind(directory, saved.proof, saved.usage) if saved.proof else None
