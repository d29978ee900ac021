"""Runs the examples of README.md and of docs/, each page from top to bottom in a folder of its own.

The first line of a fence says what happens to it:

- ``csv title="jobs.csv"``, or any other language with a title: it is written to that file.
- ``console``: each ``$ stepcore ...`` line is run, and the lines below it must match what it prints.
  ``...`` matches anything, timings and runs of spaces are ignored, and no lines match any output.
  ``> FILE`` and ``$ cat FILE`` work too.
- ``python`` is executed and ``pycon`` is a doctest, with one namespace a page.
- ``sh``, ``bash``, and commands that need an experiment or take long: only their flags are checked.
- With the word ``skip``, or in another language, it is left alone.
"""

import doctest
import re
import shlex
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from stepcore.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICK_COMMANDS = ("solve", "check", "generate", "methods", "init")


def fences(page):
    for match in re.finditer(r"^( *)```(\w*)(.*)\n((?:.*\n)*?)\1```", page, re.MULTILINE):
        indent, language, attributes, body = match.groups()
        if "skip" not in attributes.split():
            title = re.search(r'title="(.+?)"', attributes)
            yield language, title and title[1], re.sub(rf"(?m)^{indent}", "", body)


def words_of(line):
    program, *arguments = shlex.split(line, comments=True) or [""]
    return [Path(program).name, *arguments]


def matches(expected, printed):
    expected, printed = (
        re.sub(r'\d+\.\d+ s\b|"seconds": [\d.e-]+', "", text) for text in (expected, printed)
    )
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return not expected.strip() or doctest.OutputChecker().check_output(expected, printed, flags)


def check_flags(line, capsys):
    if not re.match(r"\s*(\S*/)?stepcore [a-z]", line):
        return
    _, command, *arguments = words_of(re.split(r" [|>&]", line)[0])
    nested = arguments[:1] if command in ("bench", "generate") else []
    if nested and not re.fullmatch("[a-z][a-z-]*", nested[0]):
        return
    with suppress(SystemExit):
        main([command, *nested, "--help"])
    usage, error = capsys.readouterr()
    assert not error, line
    flags = {word.partition("=")[0] for word in arguments if word.startswith("--")}
    assert flags <= set(re.findall(r"--[\w-]+", usage)), line


def run_command(line, expected, capsys):
    program, *arguments = words_of(line)
    if program == "cat":
        printed = Path(*arguments).read_text(encoding="utf-8-sig")
    elif program == "stepcore" and arguments[0] in QUICK_COMMANDS and "|" not in arguments:
        target = arguments[-1] if arguments[-2:-1] == [">"] else None
        code = main(arguments[:-2] if target else arguments)
        out, error = capsys.readouterr()
        assert code == (2 if expected.startswith("stepcore:") else 1 if "Fault" in expected else 0), error
        if target:
            Path(target).write_text(out, encoding="utf-8")
        printed = error if target else out + error
    else:
        return check_flags(line, capsys)
    assert matches(expected, printed), f"$ {line}\n{printed}"


def run_page(page, capsys):
    namespace = {}
    for language, title, body in fences(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        elif language == "console":
            for entry in re.split(r"(?m)^\$ ", body.replace("\\\n", ""))[1:]:
                line, _, expected = entry.partition("\n")
                run_command(line, expected, capsys)
        elif language in ("sh", "bash"):
            for line in body.replace("\\\n", "").splitlines():
                check_flags(line, capsys)
        elif language == "python":
            exec(body, namespace)
            capsys.readouterr()
        elif language == "pycon":
            example, report = doctest.DocTestParser().get_doctest(body, namespace, "example", None, 0), []
            runner = doctest.DocTestRunner(False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            runner.run(example, out=report.append, clear_globs=False)
            assert not report, "".join(report)
            namespace |= example.globs


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_do_what_the_page_says(page, capsys):
    run_page(page.read_text(encoding="utf-8"), capsys)


@pytest.mark.parametrize(
    "example",
    [
        "```console\n$ stepcore generate step --jobs 0\nname,length\n```",
        "```console\n$ stepcore solve nothing.csv\n```",
        "```sh\nstepcore solve jobs.csv --fast\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
    ],
)
def test_a_wrong_example_fails(example, capsys):
    with pytest.raises(AssertionError):
        run_page(example, capsys)
