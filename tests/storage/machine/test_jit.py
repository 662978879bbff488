"""The cache of compiled kernels."""

import subprocess
import sys

import pytest

from support.commands import ROOT

SOURCES = {
    "__init__.py": "",
    "inner/__init__.py": "",
    "inner/kernels.py": "from ..above import A\nfrom . import (\n whole)\nfrom .beside import B",
    "inner/whole.py": "",
    "inner/beside.py": "from ..indirect import B\n",
    "above.py": "A = 1\n",
    "indirect.py": "B = 2\n",
    "unrelated.py": "",
}
EDIT_AND_COMPARE = """
import sys
from sawbound.storage.machine import jit
before = jit._source_digest("sample.inner.kernels")
with open(sys.argv[1], "a") as file:
    file.write("EDITED = True")
jit._source.cache_clear()
jit._source_digest.cache_clear()
print(jit._source_digest("sample.inner.kernels") != before)
"""


@pytest.mark.parametrize(
    "edited", ["above.py", "inner/whole.py", "inner/beside.py", "indirect.py", "unrelated.py"]
)
def test_the_digest_follows_relative_imports(tmp_path, edited):
    (tmp_path / "sample/inner").mkdir(parents=True)
    for name, text in SOURCES.items():
        (tmp_path / "sample" / name).write_text(text)
    command = [sys.executable, "-c", EDIT_AND_COMPARE, f"sample/{edited}"]
    changed = subprocess.check_output(command, cwd=tmp_path, text=True).strip()
    assert changed == str(edited != "unrelated.py")


def test_no_module_hides_from_the_digest_behind_an_absolute_import():
    for folder in ("engine", "storage", "tools"):
        for path in (ROOT / folder).rglob("*.py"):
            for line in path.read_text().splitlines():
                assert not line.strip().startswith(("from sawbound", "import sawbound")), path
