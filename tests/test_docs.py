"""Run the manual's examples: ```python blocks, and the `$ djsp` lines of ```console blocks."""

import re
import shlex
import shutil
from glob import glob

import pytest

from support.data import ROOT

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "console":
            for words, status in commands(block):
                outcome = cli(*expanded(words))
                assert outcome.status == status, f"djsp {shlex.join(words)}\n{outcome.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
