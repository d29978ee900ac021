import pytest

from stepcore.runtime import memory


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/slurm/job_7/step_0",
            {"slurm/job_7/memory.max": "4096", "slurm/job_7/step_0/memory.max": "max"},
        ),
        ("5:cpu:/other\n4:memory:/slurm/job_7", {"memory/slurm/job_7/memory.limit_in_bytes": "4096"}),
        ("0::/hidden/by/the/container", {"memory.max": "4096"}),
    ],
)
def test_default_limit_follows_the_tightest_group_above_the_process(tmp_path, monkeypatch, membership, files):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert memory.default_limit_bytes.__wrapped__() == 2048
