"""What `validate` and `gap` tell a build: JUnit XML, GitHub annotations and the exit status."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Annotated, NamedTuple

from ..model import InputError
from ..validation import Report
from .declaring import Option
from .outputs import ForceOption, Inputs, protect_inputs, refuse
from .terminal import Status, note, plain, say, use_utf8

_MOST_ANNOTATIONS = 10  # GitHub shows no more of one step's errors.
_MOST_JUNIT_FINDINGS = 1000
_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


class Finding(NamedTuple):
    code: str
    message: str
    line: int | None = None


@dataclass(frozen=True)
class Verdict:
    """One test case: it passed if it has no findings. `unread` marks one that could not be run."""

    name: str
    findings: Sequence[Finding] = ()
    file: str | None = None
    summary: str = ""
    seconds: float = 0
    unread: bool = False
    unlisted: int = 0

    @classmethod
    def of_error(cls, name: str, failure: InputError, file: str | None = None) -> "Verdict":
        where = re.search(r"\b(?:line|row) (\d+)", str(failure).removeprefix(file or ""))
        finding = Finding("bad-input", str(failure), int(where[1]) if where else None)
        return cls(name, [finding], file, unread=True)

    def lines(self, most: int | None) -> Iterator[str]:
        """As compilers print them, so that editors and terminals link to the line."""
        shown = self.findings[:most]
        for code, message, line in shown:
            yield f"{self.file or self.name}{'' if line is None else f':{line}'}: {code}: {message}"
        if more := len(self.findings) - len(shown) + self.unlisted:
            yield f"and {more:,} more"


def findings_of(report: Report) -> list[Finding]:
    """Each violation at its last line: of two operations, that is the one that comes too soon."""
    return [Finding(v.code, v.message, v.lines[-1] if v.lines else None) for v in report.violations]


def exit_status(verdicts: Sequence[Verdict]) -> Status:
    if any(verdict.unread for verdict in verdicts):
        return Status.BAD_INPUT
    return Status.CHECK_FAILED if any(v.findings for v in verdicts) else Status.SUCCESS


@dataclass(frozen=True)
class Reporting:
    """Where verdicts go besides the terminal."""

    junit: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write a JUnit XML report.", panel="In CI"),
    ] = None
    github: Annotated[
        bool | None,
        Option(
            "--github/--no-github",
            help="Print GitHub annotations. Default: only in GitHub Actions.",
            panel="In CI",
        ),
    ] = None
    force: ForceOption = False

    def begin(self, inputs: Inputs) -> None:
        """Call this before any work and any output, with what the command will read."""
        if self._annotates:  # The runner reads UTF-8, even where Python's pipes are in cp1252.
            use_utf8()
        if self.junit is None:
            return
        from ..formats.files import check_writable

        check_writable(self.junit)
        protect_inputs([self.junit], inputs, force=self.force)
        # `--junit plans/*.csv` would put the report in the place of the first plan.
        if not self.force and _holds_other_data(self.junit):
            refuse(self.junit, "is not XML, and --junit would replace it")

    def publish(self, suite: str, verdicts: Sequence[Verdict], *, as_json: bool) -> None:
        if self._annotates:
            for line in annotations(verdicts):
                # The runner reads both streams, and JSON must be alone on its own.
                (note if as_json else say)(line)
        if self.junit is not None:
            from ..formats.files import write_atomically

            write_atomically(self.junit, junit_xml(suite, verdicts))

    def say(self, *lines: str) -> None:
        """Print lines that hold users' text, none of which GitHub's runner may take as an order."""
        say(*(map(_inert, lines) if self._annotates else lines))

    @property
    def _annotates(self) -> bool:
        return os.environ.get("GITHUB_ACTIONS") == "true" if self.github is None else self.github


def annotations(verdicts: Sequence[Verdict]) -> list[str]:
    """Every file's first finding goes before any file's second, and the last counts the rest."""
    total = sum(len(verdict.findings) + verdict.unlisted for verdict in verdicts)
    room = _MOST_ANNOTATIONS - (total > _MOST_ANNOTATIONS)
    turns = zip_longest(*([(v, finding) for finding in v.findings[:room]] for v in verdicts))
    shown = islice((pair for turn in turns for pair in turn if pair), room)
    lines = [_annotation(verdict, finding) for verdict, finding in shown]
    if more := total - len(lines):
        failed = sum(bool(verdict.findings) for verdict in verdicts)
        share = f" {failed:,} of {len(verdicts):,} did not pass." if len(verdicts) > 1 else ""
        lines.append(f"::error title=more::and {more:,} more.{share} See this step's log.")
    return lines


def _annotation(verdict: Verdict, finding: Finding) -> str:
    code, message, line = finding
    file = None if verdict.file is None else _in_workspace(verdict.file)
    properties = {"file": file, "line": line if file else None, "title": code}
    listed = ",".join(
        f"{name}={_escaped(str(value)).replace(':', '%3A').replace(',', '%2C')}"
        for name, value in properties.items()
        if value is not None
    )
    return f"::error {listed}::{_escaped(message if file else f'{verdict.name}: {message}')}"


def junit_xml(suite: str, verdicts: Sequence[Verdict]) -> bytes:
    from xml.etree import ElementTree

    totals = {
        "name": suite,
        "tests": str(len(verdicts)),
        "failures": str(sum(bool(v.findings) and not v.unread for v in verdicts)),
        "errors": str(sum(v.unread for v in verdicts)),
        "time": f"{sum(v.seconds for v in verdicts):.3f}",
    }
    root = ElementTree.Element("testsuites", totals)
    cases = ElementTree.SubElement(root, "testsuite", totals, skipped="0")
    for verdict in verdicts:
        case = ElementTree.SubElement(cases, "testcase", name=_xml(verdict.name))
        case.attrib.update(classname=suite.replace(" ", "."), time=f"{verdict.seconds:.3f}")
        if verdict.file is not None:
            case.set("file", _xml(verdict.file))
        if verdict.findings:
            code, message, _ = verdict.findings[0]
            tag = "error" if verdict.unread else "failure"
            failure = ElementTree.SubElement(case, tag, type=code, message=_xml(message))
            failure.text = "\n".join(map(_xml, verdict.lines(_MOST_JUNIT_FINDINGS)))
        if verdict.summary:
            ElementTree.SubElement(case, "system-out").text = _xml(verdict.summary)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def _xml(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", plain(text))


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _inert(line: str) -> str:
    return re.sub(r"^(\s*):(?=:)", r"\1\\:", line).replace("##[", "##\\[")


def _in_workspace(file: str) -> str:
    """GitHub finds a file by its path from the repository's root, whatever the step's folder."""
    path, root = Path(file).resolve(), Path(os.environ.get("GITHUB_WORKSPACE", ".")).resolve()
    return (path.relative_to(root) if path.is_relative_to(root) else Path(file)).as_posix()


def _holds_other_data(path: Path) -> bool:
    try:
        if not path.is_file() or path.resolve().suffix.lower() == ".xml":
            return False
        with path.open("rb") as file:
            return file.read(5) not in (b"", b"<?xml")
    except OSError:
        return False
