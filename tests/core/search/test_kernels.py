import ast
import os
import shutil
import subprocess
import sys

import pytest

from core.search import kernels
from tests.support.commands import ROOT


@pytest.mark.parametrize(
    "statement",
    [
        "from pack.helpers import twice",
        "from pack import helpers",
        "import pack.helpers as h",
        "from . import helpers",
        "from .helpers import (\n    twice,\n)",
        "def late():\n    if True: import pack.helpers",
        "from pack import between",
    ],
)
def test_a_kernel_is_compiled_anew_whichever_way_it_imports_what_changed(tmp_path, statement):
    def fingerprint_after_writing(**sources):
        for name, source in sources.items():
            (tmp_path / "pack" / f"{name}.py").write_text(source)
        kernels._read.cache_clear()
        return kernels.fingerprint("pack.loop", tmp_path)

    (tmp_path / "pack").mkdir()
    before = fingerprint_after_writing(
        __init__="", loop=statement, helpers="", other="", between="from . import helpers, loop"
    )
    assert fingerprint_after_writing(other="twice = 2") == before
    assert fingerprint_after_writing(helpers="twice = 2") != before


def run_a_kernel(folder, cache):
    """Whether it came from the cache."""
    script = "import loop; assert loop.twice(21) == 42; print(len(loop.twice.stats.cache_hits))"
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, env=env, capture_output=True, check=True
    )
    return done.stdout.strip() == b"1"


def test_the_cache_serves_a_reinstalled_copy_and_none_is_needed(tmp_path):
    (tmp_path / "one").mkdir()
    source = "from core.search.kernels import kernel\n@kernel\ndef twice(x): return 2 * x\n"
    (tmp_path / "one" / "loop.py").write_text(source)
    assert not run_a_kernel(tmp_path / "one", tmp_path / "cache")
    shutil.copytree(tmp_path / "one", tmp_path / "two", copy_function=shutil.copy)
    assert run_a_kernel(tmp_path / "two", tmp_path / "cache")
    # Not even root can make a folder inside a file.
    assert not run_a_kernel(tmp_path / "two", tmp_path / "one" / "loop.py" / "cache")


def test_inner_functions_that_two_kernels_share_compute_as_python_does_from_the_cache_too(tmp_path):
    (tmp_path / "loops.py").write_text("""
from core.search.kernels import inlined, kernel, outlined

@inlined
def gap(xs, at): return abs(xs[at] - xs[at - 1])
@outlined
def length(xs):
    total = 0.0
    for at in range(1, len(xs)): total += gap(xs, at)
    return total
@kernel
def mean_gap(xs): return length(xs) / (len(xs) - 1)
@kernel
def spread(xs): return length(xs) - mean_gap(xs) + gap(xs, 1)
""")
    script = "import loops, numpy; xs = numpy.array([1., 4, 2, 9]); print(loops.spread(xs), loops.mean_gap(xs), len(loops.spread.stats.cache_hits))"
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for hits in (b"0", b"1"):
        said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=env)
        assert said.split() == [b"11.0", b"4.0", hits]


def test_every_import_that_python_parses_in_core_is_followed():
    for path in ROOT.glob("core/**/*.py"):
        source = path.read_text("utf-8")
        parsed = set()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                parsed |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                parsed |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        assert parsed <= set(kernels._imports(source, "core")), path
