"""What `import sawbound` offers."""

import subprocess
import sys

import pytest

import sawbound
from sawbound import engine


def test_the_engines_names_are_offered():
    for name in engine.__all__:
        assert getattr(sawbound, name) is getattr(engine, name)
    assert all(hasattr(sawbound, name) and name in dir(sawbound) for name in sawbound.__all__)
    assert not hasattr(sawbound, "absent")


def test_verify(finished, tmp_path):
    result = finished(8)
    verdict = sawbound.verify(result.directory)
    assert isinstance(verdict, sawbound.Verdict)
    assert (verdict.ratio, verdict.sha256) == (result.bound, result.sha256)
    with pytest.raises(sawbound.SawboundError, match="no certificate"):
        sawbound.verify(tmp_path)
    with pytest.raises(sawbound.SawboundError, match="too small"):
        sawbound.verify(result.directory, memory=8)


def imports_of(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


def test_status_does_not_load_numba(finished):
    imports = imports_of("-m", "sawbound", "status", finished(8).directory)
    assert "argparse" in imports and "numba" not in imports
