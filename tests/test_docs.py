import re

import pytest

from scripts import settings_page
from tests.support.commands import ROOT, evrelo

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_settings_page_is_current():
    assert settings_page.PAGE.read_text("utf-8") == settings_page.page()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_modules_exist(page):
    text = page.read_text("utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!http|#)([^)#]+)", text)]
    modules = [ROOT / path for path in re.findall(r"`((?:core|dashboard)/[\w./]+)`", text)]
    assert [path for path in links + modules if not path.exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    def anchors(path):
        titles = re.findall(r"(?m)^#+ (.*)$", path.read_text("utf-8"))
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    links = re.findall(r"\]\(([\w./]*)#([^)]+)\)", page.read_text("utf-8"))
    assert [x for x in links if x[1] not in anchors(page.parent / (x[0] or page.name))] == []


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text("utf-8"), re.DOTALL
    )
    exec(example, {})
    assert (tmp_path / "plan.json").exists()
    assert capsys.readouterr().out.startswith("True 4 ")


def test_the_commands_example_runs(tmp_path):
    (example,) = re.findall(
        r"```sh\n(.*?)```", (ROOT / "docs/commands.md").read_text("utf-8"), re.DOTALL
    )
    for line in example.splitlines():
        ours = (".json", ".html", "today")
        words = [tmp_path / w if w.endswith(ours) else w for w in line.split()[1:]]
        done = evrelo(*words)
        assert done.returncode == 0, done.stderr
    assert "How many workers should relocate?" in (tmp_path / "report.html").read_text("utf-8")
