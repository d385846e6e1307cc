import os
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.support.browser import served
from tests.support.commands import ROOT


def test_the_wheel_alone_runs_from_any_folder_and_shows_a_plan_while_it_first_compiles(
    visitor, tmp_path
):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    where = [sys.executable, "-c", "import core, dashboard, sample_data as s; print(s.__file__)"]
    found = subprocess.check_output(
        where, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(site)}
    )
    assert found.decode().startswith(str(site))
    with served(cwd=tmp_path, PYTHONPATH=str(site), NUMBA_CACHE_DIR=str(tmp_path)) as address:
        visitor.page.goto(f"{address}/relocations")
        visitor.sees("The solver is compiling")
        visitor.sees("This is the plan of the nearest-first rule")
        expect(visitor.map.locator("[data-legs] canvas")).to_be_visible()
        expect(visitor.button("Plan the day")).to_have_css("background-color", "rgb(11, 110, 105)")
        expect(visitor.figure("Over nearest-first")).to_contain_text("+")
