"""Running Coq and OCaml: within a budget of memory, and never for longer than we live."""

import resource
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import psutil

from ...storage.machine.errors import SawboundError
from ...storage.machine.process import prepare_worker
from ...storage.machine.units import format_size

POLL_SECONDS = 0.05

_REMEDIES = {
    "coqc": "install Coq 8.16 (apt-get install coq), or leave out --formal",
    "ocamlopt": "install OCaml (apt-get install ocaml), or leave out --extracted",
}


def find(name: str) -> Path:
    if path := shutil.which(name):
        return Path(path).absolute()
    raise SawboundError(f"cannot check: {name} is not on the PATH; {_REMEDIES[name]}")


class Program:
    """A child process. Closing it kills it."""

    def __init__(self, command: Sequence[str | Path], folder: Path, memory: int) -> None:
        self._name, self._memory = Path(command[0]).name, memory
        self._output = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=subprocess.STDOUT,
            preexec_fn=_prepare,
        )

    def is_running(self) -> bool:
        """It is an error if it has outgrown its memory."""
        if self._process.poll() is not None:
            return False
        with suppress(psutil.Error):
            if psutil.Process(self._process.pid).memory_info().rss > self._memory:
                raise SawboundError(
                    f"cannot check: {self._name} needs more than {format_size(self._memory)};"
                    " raise --memory"
                )
        return True

    def wait(self) -> None:
        while self.is_running():
            time.sleep(POLL_SECONDS)

    def output(self) -> str:
        """Once it has ended. It is an error if it failed."""
        self._output.seek(0)
        text, code = self._output.read().decode(errors="replace"), self._process.returncode
        if code < 0:
            hint = ", perhaps for lack of memory" * (code == -signal.SIGKILL)
            raise SawboundError(f"cannot check: {self._name} was ended by signal {-code}{hint}")
        if code:
            raise SawboundError(f"cannot check: {self._name} failed: {_last_words(text)}")
        return text

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._output.close()


def run(command: Sequence[str | Path], folder: Path, memory: int) -> str:
    with closing(Program(command, folder, memory)) as program:
        program.wait()
        return program.output()


def _prepare() -> None:
    prepare_worker()
    with suppress(ValueError, OSError):
        _, most = resource.getrlimit(resource.RLIMIT_STACK)
        resource.setrlimit(resource.RLIMIT_STACK, (most, most))


def _last_words(output: str) -> str:
    """Coq begins each warning, and its error, with the place in the file."""
    return " ".join(output[max(0, output.rfind('File "')) :].split())[:300] or "it gave no reason"
