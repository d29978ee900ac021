"""The package as users get it, away from the checkout. The git URL installs the last commit."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.lab import ROOT, Lab

pytestmark = pytest.mark.install

PIP = (sys.executable, "-m", "pip")


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    """An sdist of the tracked files, in a folder where a user's results and tables lie about."""
    folder = tmp_path_factory.mktemp("source")
    for name in call("git", "ls-files", "-z", cwd=ROOT).split("\0")[:-1]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    (folder / "db/results.sqlite").touch()
    (folder / "instances/private.csv").touch()
    # An sdist holds no generated C, so none need be generated.
    script = "from setuptools.build_meta import build_sdist; build_sdist('dist')"
    call("env", "STEPCORE_KERNELS=none", sys.executable, "-c", script, cwd=folder)
    return next(folder.glob("dist/*.tar.gz"))


def installed(source, folder):
    """An experiment's folder, and the Python of a new environment that holds the package."""
    # The dependencies are borrowed by path, which does not bring in the editable install.
    call(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    python = folder / "venv/bin/python"
    call(*PIP, "--python", python, "install", "--no-deps", "--no-cache-dir", source, cwd=folder)
    site = next(folder.glob("venv/lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert not (site / "db").exists()
    call(folder / "venv/bin/stepcore", "init", "my experiment", cwd=folder)
    return Lab(folder / "my experiment"), python


def check_experiment(lab, python):
    call(python, "-m", "snakemake", "--cores", "2", cwd=lab.folder)
    answer = "select status, objective from results where instance = 'example-orders'"
    assert lab.sql(answer) == [("optimal", 228)]
    assert lab.sql("select variant, message from results where status = 'error'") == []
    assert "Gantt chart" in (lab.folder / "reports/index.html").read_text()
    assert "instances" in call(python, "-m", "stepcore", "sql", "totals", cwd=lab.folder)


def test_a_wheel_runs_the_default_experiment(sdist, tmp_path):
    call(*PIP, "wheel", "--no-deps", "--no-cache-dir", sdist, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert all(name.startswith("stepcore") for name in names)
    assert not [name for name in names if name.endswith((".sqlite", "private.csv"))]
    lab, python = installed(wheel, tmp_path)
    check_experiment(lab, python)
    assert "Nothing to be done" in call(python, "-m", "snakemake", "--cores", "2", cwd=lab.folder)


@pytest.mark.parametrize("form", ["sdist", "git"])
def test_an_install_from_source_runs_an_experiment(form, sdist, tmp_path, monkeypatch):
    # The wheel's test compiles every kernel from the sdist, which takes minutes. HiGHS needs only the clock.
    monkeypatch.setenv("STEPCORE_KERNELS", "*/_clock.pyx")
    lab, python = installed(sdist if form == "sdist" else f"git+{ROOT.as_uri()}", tmp_path)
    lab.write_config(
        {"only": "instances", "suites": {"instances": {"files": "instances", "methods": ["dof-mip"]}}}
    )
    check_experiment(lab, python)
