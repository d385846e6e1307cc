import pytest

from core.search import kernels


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
