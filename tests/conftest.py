import os
from functools import partial

import pytest
from hypothesis import settings

from sawbound import engine, strips
from sawbound.storage.machine.limits import allotted_cores
from support import forks, kernels

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
kernels.compile_each_kernel_once()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores: a worker often waits for a kernel that another is compiling."""
    return allotted_cores() + 1


@pytest.fixture(scope="session", autouse=True)
def fork_server():
    with forks.serving():
        yield


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, make)` is a directory that `make(directory)` filled, for all workers."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "shared"
    folder.mkdir(exist_ok=True)

    def get(name, make):
        with kernels.locked(folder / f"{name}.lock"):
            if not (done := folder / f"{name}.done").exists():
                make(folder / name)
                done.touch()
        return folder / name

    return get


@pytest.fixture(scope="session")
def finished(made_once):
    """Finished runs, made once each. Tests must copy one before they change it."""

    def get(k=None, states=None, **options):
        name = "-".join(map(str, (k, states, *sorted(options.items()))))
        work, size = (engine.refine, states) if k is None else (engine.run, k)
        if "width" in options:
            work = partial(strips, options.pop("width"))
        return engine.open_run(made_once(name, lambda folder: work(size, folder, **options)))

    return get
