"""Run the manual's examples: ```python blocks, and the `$ djsp` lines of ```console blocks.

A block that opens like ```csv jobs.csv is saved under that name for the examples below it.
The lines below a command are what it must print, in that order. It may print others between them.
"""

import re
import shlex
import shutil
from glob import glob

import pytest

from support.data import ROOT

BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
every_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


def commands(block):
    """Each command's arguments, the status that a trailing `# exits N` states, and its output."""
    for example in re.split(r"(?m)^\$ ", block.replace("\\\n", " ")):
        if example.startswith("djsp"):
            line, *shown = example.splitlines()
            stated = re.search(r"# exits (\d+)$", line)
            words = arguments(re.sub(r"\s#\s.*", "", line))
            yield words, int(stated[1]) if stated else 0, [one for one in shown if one != "..."]


def arguments(line):
    """Split a command as a shell does, which expands the patterns that are not quoted."""
    words = []
    for word in shlex.split(line)[1:]:
        words += sorted(glob(word)) if "*" in word and f"'{word}'" not in line else [word]
    return words


@every_page
def test_the_examples_run(page, cli, tmp_path):
    for folder in (tmp_path, tmp_path / "instances" / "examples"):
        shutil.copytree(ROOT / "instances" / "examples", folder, dirs_exist_ok=True)
    namespace = {"__name__": "__main__"}
    for language, name, block in BLOCK.findall(page.read_text("utf-8")):
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(block, "utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "console":
            for words, status, shown in commands(block):
                outcome = cli(*words)
                assert outcome.status == status, f"djsp {shlex.join(words)}\n{outcome.err}"
                printed = iter(outcome.out.splitlines())
                assert [line for line in shown if line not in printed] == [], outcome.out


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(([^)#]+)", prose(ROOT / "README.md"))
    assert set(PAGES[1:]) <= {ROOT / path for path in linked}
