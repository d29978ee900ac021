"""docs/study.md, from top to bottom."""

import shlex
import sys
import zipfile
from pathlib import Path

from tests.lab import ROOT, Lab, jobs
from tests.report.site import files, rewritten, rows
from tests.test_docs import fences


def test_the_manuals_study(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    lab = Lab(tmp_path)
    for language, title, body in fences((ROOT / "docs/study.md").read_text(encoding="utf-8")):
        if title:
            (lab.folder / title).write_text(body)
        for program, *arguments in map(shlex.split, body.splitlines() if language == "sh" else []):
            if program == "cd":
                lab = Lab(Path(lab.folder, *arguments))
            elif program == "snakemake":
                assert "40 runs, 8 proven, 0 errors" in lab.run(*arguments, target="all")
            else:
                assert lab.command(*arguments) == 0
    assert "tables come out the same" in capsys.readouterr().out

    page = lab.folder / "reports/suites/rush"
    for line in (lab.folder / "paper.tex").read_text().splitlines():
        assert "input" not in line or (lab.folder / f"{line[7:-1]}.tex").exists()
    assert "20 & 0.4 & 2 &" in (page / "deviation-by-class.tex").read_text()
    assert (page / "deviation-by-share.tex").exists()
    assert 0 < float(rows(page / "wilcoxon.csv")["auto"]["Holm's p"]) <= 1
    assert float(rows(page / "ratios.csv")["anneal"]["geomean"]) >= 1
    with zipfile.ZipFile(lab.folder / "supplement.zip") as archive:
        held = set(archive.namelist())
    assert {
        "inputs/families.py",
        "inputs/annealing.py",
        "inputs/ratios.sql",
        "tables/suites/rush/ratios.tex",
    } <= held

    before = files(lab.folder / "reports")
    (lab.folder / "ratios.sql").write_text("select count(*) as runs from history")
    done = jobs(lab.run(target="all"))
    assert not [
        job for job in done if job.startswith(("Run", "Generate", "Render the suite", "Render the paper"))
    ]
    assert rewritten(before, files(lab.folder / "reports")) == {"index.html", "suites/rush"}
    assert (page / "ratios.csv").read_text() == "runs\n40\n"
