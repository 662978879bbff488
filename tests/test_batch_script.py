"""The sbatch script of docs/long-runs.md, as printed, under a stand-in for SLURM."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys

import psutil
import pytest

from support.commands import ROOT

(SCRIPT,) = re.findall(
    r"^```bash\n(.*?)^```", (ROOT / "docs/long-runs.md").read_text(), re.M | re.S
)
OPTIONS = dict(re.findall(r"^#SBATCH --([\w-]+)=?(.*)", SCRIPT, re.M))
JOB_ID = "123"


class Scheduler:
    """Runs one job. Its clock is the run's fifth step, at which the turn's event happens."""

    def __init__(self, folder):
        self.folder, self.codes, self.output = folder, [], ""
        programs = {
            "job.sh": SCRIPT,
            "scontrol": '#!/bin/sh\necho "$@" > scontrol.log\n',
            "sawbound": "#!/bin/sh\nexec"
            f' {shlex.quote(sys.executable)} -m support.conditions "$CONDITIONS" "$@"\n',
        }
        for name, text in programs.items():
            (folder / name).write_text(text)
            (folder / name).chmod(0o755)

    def submit(self, arguments, events):
        events = iter(events)
        while self._turn(arguments, next(events, None)):
            assert "requeue" in OPTIONS

    def _turn(self, arguments, event):
        """Whether the job is in the queue again."""
        environment = os.environ | {
            "PATH": f"{self.folder}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT / "tests"),
            "SLURM_JOB_ID": JOB_ID,
            "SLURM_CPUS_PER_TASK": OPTIONS["cpus-per-task"],
            "CONDITIONS": "await-signal" if event else "",
        }
        command = ["./job.sh", *arguments.split()]
        with subprocess.Popen(
            command, cwd=self.folder, env=environment, stdout=subprocess.PIPE, text=True
        ) as job:
            if event:
                assert job.stdout.readline() == "paused\n"
                self._cause(event, psutil.Process(job.pid))
            self.output = job.stdout.read()
        self.codes.append(job.returncode)
        request = self.folder / "scontrol.log"
        if request.exists():
            verb, *options, job_id = request.read_text().split()
            assert (verb, job_id) == ("requeue", JOB_ID) and options in ([], ["Incomplete"])
            request.unlink()
            # By scontrol(1), a plain requeue also revives a job that has ended.
            return not (options and "scancel" in (event or ""))
        return event in ("preemption", "node failure")

    def _cause(self, event, shell):
        if event.startswith("warning"):
            name = re.fullmatch(r"B:(\w+)@\d+", OPTIONS["signal"])[1]  # B: to the shell alone
            shell.send_signal(signal.Signals[f"SIG{name}"])
            return  # a scancel just after it changes the job's state, but not the exit code
        for process in (shell, *shell.children(recursive=True)):
            process.send_signal(signal.SIGKILL if event == "node failure" else signal.SIGTERM)


@pytest.mark.parametrize(
    ("events", "codes"),
    [
        (["warning"], [128 + signal.SIGUSR1]),
        pytest.param(
            ["node failure", "warning", "preemption", "warning"],
            [-signal.SIGKILL, 128 + signal.SIGUSR1, 128 + signal.SIGTERM, 128 + signal.SIGUSR1],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_job_is_requeued_until_the_run_ends(tmp_path, finished, events, codes):
    scheduler, expected = Scheduler(tmp_path), finished(10)
    scheduler.submit("run -k 10 --json", events)
    assert scheduler.codes == [*codes, 0]
    assert json.loads(scheduler.output)["sha256"] == expected.sha256


@pytest.mark.parametrize(
    ("k", "events", "code"),
    [
        (9, [], 2),
        (10, ["warning, then scancel"], 128 + signal.SIGUSR1),
        pytest.param(10, ["scancel"], 128 + signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_an_error_or_a_cancellation_ends_the_job(tmp_path, k, events, code):
    scheduler = Scheduler(tmp_path)
    scheduler.submit(f"run -k {k}", events)
    assert scheduler.codes == [code]
