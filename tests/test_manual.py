import re
import shutil

import pytest

from solverpart.formats.rules import read_rules
from tests.data import INSTANCES, ROOT
from tests.manual import assert_examples_hold, fenced

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("models/*.md")]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("page", "design"), [("docs/board.md", "greenhouse"), ("docs/fpga.md", "dimmer")]
)
def test_walk_throughs(folder, page, design):
    for path in INSTANCES.glob(f"{design}.*"):
        shutil.copy(path, folder)
    assert fenced(page, "toml") == [(folder / f"{design}.toml").read_text()]
    assert len(fenced(page, "console")) >= 4
    assert_examples_hold(page, folder)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/proving.md", "docs/emit.md", "docs/python.md"]
)
def test_examples(folder, page):
    shutil.copytree(INSTANCES, folder / "instances")
    assert fenced(page, "(?:console|python)")
    assert_examples_hold(page, folder)


def test_the_reference_example_of_rules_is_valid(folder):
    (folder / "rules.toml").write_text(fenced("docs/limits.md", "toml")[0])
    kinds = {rule.kind for rule in read_rules("rules.toml").groups}
    assert kinds == {"together", "apart", "allowed", "fix"}


def test_links_lead_somewhere():
    links = [
        (page, target)
        for page in PAGES
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not (link[0].parent / link[1]).exists()] == []
