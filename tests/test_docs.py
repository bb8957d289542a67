"""Run the manual's examples: ```python blocks, and the `$ djsp` lines of ```console blocks.

A block that opens like ```csv jobs.csv is saved under that name for the examples below it.
"""

import re
import shlex
import shutil
from glob import glob

import pytest

from support.data import ROOT

BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(block):
    """The arguments of each command, and the status that a trailing `# exits N` states."""
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("$ djsp"):
            stated = re.search(r"# exits (\d+)$", line)
            words = shlex.split(re.sub(r"\s#\s.*", "", line))[2:]
            yield words, int(stated[1]) if stated else 0


def expanded(words):
    return [found for word in words for found in ("*" in word and sorted(glob(word))) or [word]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, cli, tmp_path):
    for folder in (tmp_path, tmp_path / "instances" / "examples"):
        shutil.copytree(ROOT / "instances" / "examples", folder, dirs_exist_ok=True)
    namespace = {"__name__": "__main__"}
    for language, name, block in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (tmp_path / name).write_text(block, "utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "console":
            for words, status in commands(block):
                outcome = cli(*expanded(words))
                assert outcome.status == status, f"djsp {shlex.join(words)}\n{outcome.err}"


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
