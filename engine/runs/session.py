"""Opening a run directory, working on it until it is done or told to stop, and closing it."""

import errno
from contextlib import closing
from functools import partial
from pathlib import Path

from ...storage.checkpoint import Checkpoint, has_checkpoint
from ...storage.data_folder import DATA
from ...storage.directory import prepare
from ...storage.machine.address_space import fit_loaded_process
from ...storage.machine.errors import DamagedFileError, DiskFullError, SawboundError
from ...storage.machine.jit import announcing_compilation
from ...storage.machine.shortages import NO_ROOM, lack_of_room, shortage
from ...storage.shards import Layout
from ..job.job import Job, PauseRequested, Resources
from ..job.planning import expected_states
from ..job.result import Interrupted, Result, best_so_far, open_run
from ..job.settings import RunSettings, Settings, StripSettings, cap_of, differences, lattice_in
from ..job.state import RunState, read_state
from ..methods.refinement.growth import PathMethod
from ..paths.geometry.methods import refinable_rules, rules_for
from ..paths.phases.pipeline import complete
from ..stages.costs import CostModel
from ..stages.growth import Method
from ..stages.loop import climb, require_reachable
from .course import next_target, require_prospects
from .status import is_finished

LAYOUT = Layout()
_STRIP_BLOCK_STATES = 1 << 12  # such a state has hundreds of moves
_NAMED_BLOCK_MOVES = 1 << 18  # more moves bring more contacts too, and would outgrow the budget
_MOST_REPAIRS = 3  # of damage met while working; more than this is a failing disk
_UNWRITABLE = (errno.EACCES, errno.EPERM, errno.EROFS, *NO_ROOM)


def work_on(root: Path, settings: Settings, resources: Resources) -> Result:
    """Start or continue the run in a directory."""
    try:
        fit_loaded_process()
        job = Job(root, resources, lattice_in(settings))
        with job.signals, closing(job):
            return _work(job, settings)
    except OSError as error:
        if error.errno in NO_ROOM:
            cause = lack_of_room(error, root / DATA)
            raise DiskFullError(f"{cause}. {_advice(root, 'make room')}") from error
        raise SawboundError(f"cannot work in {root}: {shortage(error) or error}") from error
    except (MemoryError, RuntimeError, ImportError) as error:
        if lacking := shortage(error):
            raise SawboundError(f"{lacking}. {_advice(root, 'allow more')}") from error
        raise


def _advice(root: Path, remedy: str) -> str:
    saved = (
        f"The last checkpoint in {root} is intact" if has_checkpoint(root) else "Nothing is lost"
    )
    return f"{saved}: {remedy}, then give the same command again"


def _work(job: Job, settings: Settings) -> Result:
    root = job.root
    # Whatever can be refused is refused before anything is created.
    if has_checkpoint(root):
        saved = read_state(root)
        is_done = is_finished(saved) and saved.settings == settings
    else:
        require_prospects(job, settings, None)
        is_done = False
    prepare(root)
    try:
        try:
            job.lock.acquire(job.stop_if_due, job.monitor.note)
        except OSError as error:
            if not (is_done and error.errno in _UNWRITABLE):
                raise
            return _checked_result(root)
        with announcing_compilation(job.monitor.note):
            _take_turn(job, settings)
        return open_run(root)
    except PauseRequested as pause:
        best = best_so_far(root) if has_checkpoint(root) else None
        raise Interrupted(root, pause.out_of_time, best) from None
    finally:
        job.lock.release()


def _checked_result(root: Path) -> Result:
    """Of a finished run that cannot be written to. Only its certificate matters now."""
    proof = read_state(root).proof
    try:
        for file in proof.files.values() if proof else ():
            file.check()
    except DamagedFileError as damage:
        raise SawboundError(f"{damage}, and {root} cannot be written to rebuild it") from None
    return open_run(root)


def _take_turn(job: Job, settings: Settings) -> None:
    _open(job, settings)
    try:
        job.monitor.start()
        for repairs in range(_MOST_REPAIRS + 1):
            try:
                _finish(job, settings)
                return
            except (DamagedFileError, FileNotFoundError) as damage:
                if repairs == _MOST_REPAIRS:
                    raise
                job.monitor.note(f"{damage}; going back to the last checkpoint to rebuild it")
            job.data.clear()
            job.checkpoint = Checkpoint(job.root, job.lock.is_held, job.budget.threads)
            _open(job, settings)
    except PauseRequested:
        job.save()
        job.monitor.note("stopped at a checkpoint")
        raise
    finally:
        job.close()
        job.data.clear()


def _open(job: Job, settings: Settings) -> None:
    if has_checkpoint(job.root):
        saved = read_state(job.root)
        if reasons := differences(saved.settings, settings):
            raise SawboundError(f"{job.root} holds another run: {'; '.join(reasons)}")
        if cap := cap_of(settings):
            require_reachable(job.root, saved, cap)
        if saved.settings != settings:  # a run under way is never refused for room
            require_prospects(job, settings, saved)
        job.state = job.checkpoint.load(RunState, job.monitor.note)
        job.monitor.usage = job.state.usage
        if job.state.settings != settings:
            job.state.settings = settings
            job.save()
    else:
        job.state = RunState(settings, _layout_for(settings), job.monitor.account())
        job.save()
    job.data.path.mkdir(exist_ok=True)


def _layout_for(settings: Settings) -> Layout:
    if isinstance(settings, StripSettings):
        return LAYOUT._replace(block_states=min(LAYOUT.block_states, _STRIP_BLOCK_STATES))
    if (lattice := lattice_in(settings)).is_named:
        states = _NAMED_BLOCK_MOVES >> (lattice.moves - 1).bit_length()
        return LAYOUT._replace(block_states=min(LAYOUT.block_states, states))
    return LAYOUT


def _finish(job: Job, settings: Settings) -> None:
    if isinstance(settings, RunSettings):
        job.monitor.look_ahead = partial(CostModel(settings).outlook, job.state)
        complete(job, rules_for(settings), expected_states(settings))
    else:
        method = _method_for(job, settings)
        job.monitor.look_ahead = partial(CostModel(settings, method.pace).outlook, job.state)
        climb(job, method, partial(next_target, job, settings))
    job.save_if_changed()


def _method_for(job: Job, settings: Settings) -> Method:
    if isinstance(settings, StripSettings):
        from ..methods.strips.growth import StripMethod

        return StripMethod(job, settings.parameters)
    return PathMethod(job, refinable_rules(lattice_in(settings)))
