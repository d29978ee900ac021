import shutil

from tests.lab import Lab, jobs
from tests.report.site import files, rewritten, rows


def test_snakemake_renders_only_the_pages_whose_tables_came_or_went(tmp_path):
    lab = Lab.create(tmp_path, files="mine", run=["in-order"])
    config = lab.config | {"only": ["lab", "other"]}
    config["suites"]["other"] = {"files": "other", "methods": ["in-order"]}
    lab.write_config(config)

    def add(name, length):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"job,processing_time,due_date\nA,{length},1\n")

    def rendered():
        before = files(tmp_path / "reports")
        ran = [job.removeprefix("Render the ") for job in jobs(lab.run(target="all")) if "Render" in job]
        return ran, rewritten(before, files(tmp_path / "reports"))

    add("mine/first.csv", 2)
    add("other/only.csv", 3)
    lab.perform()
    lab.command("report")
    shutil.rmtree(tmp_path / "reports/papers/diepen")

    add("mine/second.csv", 4)
    assert rendered() == (
        ["report", "suite lab"],
        {"index.html", "papers/diepen", "suites/lab"},
    )

    (tmp_path / "mine/first.csv").unlink()
    (tmp_path / "other/only.csv").unlink()
    assert rendered() == (["report", "suite lab"], {"index.html", "suites/lab"})
    assert list(rows(tmp_path / "reports/suites/lab/answers.csv")) == ["second"]
    assert not (tmp_path / "reports/suites/other").exists()

    lab.run("--report", "record.html", target="all")
    assert "reports/suites/lab/index.html" in (tmp_path / "record.html").read_text(encoding="utf-8")
