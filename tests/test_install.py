"""The package as users get it, away from the checkout. The git URL installs the last commit."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.lab import ROOT, Lab

pytestmark = pytest.mark.install


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """An sdist of the tracked files, in a folder where a user's results and tables lie about."""
    folder = tmp_path_factory.mktemp("source")
    for name in call("git", "ls-files", "-z", cwd=ROOT).split("\0")[:-1]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    (folder / "db/results.sqlite").touch()
    (folder / "instances/private.csv").touch()
    call(
        sys.executable, "-c", "from setuptools.build_meta import build_sdist; build_sdist('dist')", cwd=folder
    )
    return folder / "dist"


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_an_installed_package_runs_the_experiment(form, dist, tmp_path):
    pip = [sys.executable, "-m", "pip"]
    source = f"git+{ROOT.as_uri()}" if form == "git" else next(dist.glob("*.tar.gz"))
    if form == "wheel":
        call(*pip, "wheel", "--no-deps", "--no-cache-dir", dist.parent, cwd=tmp_path)
        (source,) = tmp_path.glob("*.whl")
        names = zipfile.ZipFile(source).namelist()
        assert all(name.startswith("stepcore") for name in names)
        assert not [name for name in names if name.endswith((".sqlite", "private.csv"))]

    # The dependencies are borrowed by path, which does not bring in the editable install.
    call(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=tmp_path)
    python = tmp_path / "venv/bin/python"
    call(*pip, "--python", python, "install", "--no-deps", "--no-cache-dir", source, cwd=tmp_path)
    site = next(tmp_path.glob("venv/lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert not (site / "db").exists()

    call(tmp_path / "venv/bin/stepcore", "init", "my experiment", cwd=tmp_path)
    lab = Lab(tmp_path / "my experiment")
    only = [] if form == "wheel" else ["--config", "only=instances,stages"]
    call(python, "-m", "snakemake", "--cores", "2", *only, cwd=lab.folder)
    assert lab.sql("select status, objective from results where instance = 'example-orders'") == [
        ("optimal", 228)
    ]
    assert lab.sql("select count(*) from results where status = 'error'") == [(0,)]
    assert "Gantt chart" in (lab.folder / "reports/index.html").read_text()
    assert "refine" in call(python, "-m", "stepcore", "sql", "totals", cwd=lab.folder)
