"""`bench`: each phase's time and serial share, threads against one, and a sweep against scipy."""

import math
import os
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...engine import Result, open_run, refine, run
from ...engine.job.job import Job, Resources
from ...engine.job.settings import LEAST_STATES, lattice_in
from ...engine.job.state import read_state
from ...engine.paths.phases.sweeps import choose, multiply
from ...engine.runs.api import strips
from ...storage.data_folder import read_only
from ...storage.machine.units import counted
from ..bench.serial_time import measured_check, measured_run, report_of, show_shares, with_check
from .console import say, say_json, warn

_METHODS = ("run", "refine", "strips")
_REPEATS = 9
_MICROSECONDS = 1e6


def bench(options: Namespace) -> None:
    counts = sorted({1, options.threads})
    with tempfile.TemporaryDirectory(
        prefix="bench-", dir=options.directory or Path(), ignore_cleanup_errors=True
    ) as folder:
        root = Path(folder)
        warn("warming up, so that no compilation is timed")
        run(10, root / "warm-run")
        refine(1000, root / "warm-refine")
        strips(4, 1000, root / "warm-strips")
        for name in _METHODS:
            measured_check(root / f"warm-{name}")
        report = {
            "k": options.k,
            "run": [_timed(run, options.k, root / f"run-{n}", n) for n in counts],
            "sweep": _sweeps(root / "run-1", counts),
            "refine": [_timed(refine, options.states, root / f"refine-{n}", n) for n in counts],
            "strips": [_timed_strips(options, root / f"strips-{n}", n) for n in counts],
            "verify": report_of({name: measured_check(root / f"{name}-1") for name in _METHODS}),
        }
    if options.json:
        say_json(report)
    else:
        _show(report)


def _timed_strips(options: Namespace, directory: Path, threads: int) -> dict[str, Any]:
    states = max(LEAST_STATES, options.states // 3)
    timing = _timed(partial(strips, options.width), states, directory, threads)
    tables = read_state(directory).usage.phases["tables"]
    return timing | {"width": options.width, "table_seconds": tables.seconds}


def _timed(work: Callable[..., Result], size: int, directory: Path, threads: int) -> dict[str, Any]:
    warn(f"timing {directory.name.split('-')[0]} {size:,} on {counted(threads, 'thread')}")
    before, call = sum(os.times()[:4]), partial(work, size, directory, threads=threads)
    result, shares = measured_run(call) if threads == 1 else (call(), None)
    cpu_seconds = sum(os.times()[:4]) - before
    phases = read_state(directory).usage.phases
    scale = threads * _MICROSECONDS / result.state_count
    return {
        "threads": threads,
        "states": result.state_count,
        "bound": result.decimal,
        "seconds": result.seconds,
        "cpu_seconds": cpu_seconds,
        "sha256": result.sha256,
        "shares": shares and report_of(with_check(shares, directory)),
        "child_bytes_a_state": result.child_bytes / result.state_count,
        "thread_microseconds_a_state": {
            name: phase.seconds * scale for name, phase in phases.items() if name != "open"
        },
    }


def _sweeps(directory: Path, counts: list[int]) -> dict[str, Any]:
    """Nanoseconds a state for one product with the run's final matrix, the best of a few."""
    result = open_run(directory)
    weights, out = read_only(result.weights.astype(np.float64)), np.empty(result.state_count)
    matrix = result.matrix()

    with ExitStack() as stack:
        products: dict[str, Callable[[], object]] = {"scipy": lambda: matrix @ weights}
        for threads in counts:
            saved = read_state(directory)
            job = Job(directory, Resources(threads=threads), lattice_in(saved.settings))
            stack.enter_context(closing(job)).state = saved
            assert job.state.children is not None
            choice, _ = choose(job, job.state.children, weights, 1.0, out, ranks=weights)
            products[str(threads)] = partial(multiply, job, choice, weights, 1.0, out)
        best = dict.fromkeys(products, math.inf)
        for _ in range(_REPEATS):  # in turns, as the machine's speed drifts
            for name, product in products.items():
                start = time.perf_counter()
                product()
                best[name] = min(best[name], (time.perf_counter() - start) * 1e9 / len(out))
    if not np.allclose(out, matrix @ weights, rtol=1e-9, atol=1.0):
        raise AssertionError("the sweep and scipy disagree")
    return {"scipy": best.pop("scipy"), "shards": best}


def _show(report: dict[str, Any]) -> None:
    titles = {"run": f"run -k {report['k']}", "refine": "refine"}
    titles["strips"] = f"strips --width {report['strips'][0]['width']}"
    for name, title in titles.items():
        timings = report[name]
        first, last = timings[0], timings[-1]
        say(f"\n{title}: {first['states']:,} states, mu <= {first['bound']}")
        say(
            f"{'thread-us a state':<18}"
            + "".join(f"{counted(t['threads'], 'thread'):>12}" for t in timings)
        )
        for phase in first["thread_microseconds_a_state"]:
            cells = (timing["thread_microseconds_a_state"][phase] for timing in timings)
            say(f"  {phase:<16}" + "".join(f"{cell:12.3f}" for cell in cells))
        say(f"{'seconds in all':<18}" + "".join(f"{timing['seconds']:12.2f}" for timing in timings))
        speed_up = first["seconds"] / last["seconds"]
        say(f"speed-up on {counted(last['threads'], 'thread')}: {speed_up:.2f}")
        if name == "strips":
            one, many = first["table_seconds"], last["table_seconds"]
            say(f"tables: {one:.2f} s on 1 thread, and a speed-up of {one / many:.2f}")
        else:
            say(f"child lists: {first['child_bytes_a_state']:.1f} bytes a state")
        show_shares(first["shares"])
    say("\nverify, of each certificate")
    show_shares(report["verify"])
    say("\none sweep, ns a state")
    for threads, nanoseconds in report["sweep"]["shards"].items():
        say(f"  compressed shards, {counted(int(threads), 'thread'):<13}{nanoseconds:6.2f}")
    say(f"  {'scipy CSR in memory, 1 thread':<32}{report['sweep']['scipy']:6.2f}")
