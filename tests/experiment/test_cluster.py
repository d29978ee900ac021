"""The experiment on a real one-node Slurm, in network and mount namespaces of its own."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.lab import LOADED, Lab

pytestmark = pytest.mark.cluster

SLURM = {
    "ClusterName": "stepcore",
    "SlurmctldHost": "{host}(127.0.0.1)",
    "SlurmUser": "root",
    "AuthType": "auth/munge",
    "AuthInfo": "socket={folder}/munge.socket",
    "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
    "ProctrackType": "proctrack/linuxproc",
    "TaskPlugin": "task/none",
    "MpiDefault": "none",
    "SelectType": "select/cons_tres",
    "SelectTypeParameters": "CR_Core_Memory",
    "StateSaveLocation": "{folder}/state",
    "SlurmdSpoolDir": "{folder}/spool",
    "SlurmctldPidFile": "{folder}/slurmctld.pid",
    "SlurmdPidFile": "{folder}/slurmd.pid",
    "SlurmdParameters": "config_overrides",
    "ReturnToService": "2",
    "MinJobAge": "3600",
    # Slurm looks at each job's memory every two seconds, and kills one that holds more than it asked for.
    "JobAcctGatherType": "jobacct_gather/linux",
    "JobAcctGatherFrequency": "task=2",
    "JobAcctGatherParams": "OverMemoryKill",
    "NodeName": "{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=6000",
    "PartitionName": "tests Nodes=ALL Default=YES State=UP",
}

ON_SLURM = (
    *("--profile", "profiles/slurm", "--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
)

# On the cluster, this outgrows the first attempt's memory, but not its own limit.
HUNGRY = """
import os, time

import numpy as np

from others import note
from stepcore.methods.registry import find


def solve(run):
    note(run, "hungry")
    if "SLURM_JOB_ID" in os.environ and run.instance.jobs == 12:
        ballast = np.ones(110_000_000)
        time.sleep(15)
    find("refine").load()(run)
"""

# A run that is cut off leaves no note.
SLOW = """
import time

from others import note


def solve(run):
    time.sleep(10)
    note(run, f"seed-{run.seed}")
"""


def wait_for(condition, what):
    end = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < end, f"gave up waiting for {what}"
        time.sleep(0.2)


def finish(process):
    try:
        output = process.communicate(timeout=1200)[0]
    finally:
        process.kill()
    assert process.returncode == 0, output


def submitted(cluster, rule, fields):
    """These fields of `squeue` for each job of a rule, oldest first."""
    command = [*cluster, "squeue", "-h", "-t", "all", "-S", "i", "-o", f"%k {fields}"]
    lines = subprocess.check_output(command, text=True).splitlines()
    return [line.split()[1:] for line in lines if line.startswith(f"rule_{rule}")]


def slow_lab(folder, seeds):
    own = {"slow": {"kind": "heuristic", "function": "slow:solve"}}
    estimate = {"seconds": 1, "megabytes": 100}
    lab = Lab.create(
        folder, own, grid={"jobs": 3}, time_limit=20, seeds=seeds, estimate=estimate, run=["slow"]
    )
    (folder / "slow.py").write_text(SLOW)
    return lab


@pytest.fixture
def cluster():
    """The command prefix that enters the cluster's namespaces."""
    assert os.geteuid() == 0, "the cluster test needs root"
    assert shutil.which("slurmctld") and shutil.which("munged"), "install slurm-wlm and munge"
    assert not Path("/etc/slurm/slurm.conf").exists(), "this machine belongs to a real cluster"
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        settings = "".join(f"{name}={value}\n" for name, value in SLURM.items())
        (folder / "etc").mkdir()
        host = socket.gethostname().partition(".")[0]
        (folder / "etc/slurm.conf").write_text(settings.format(host=host, folder=folder))
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, stdin=subprocess.DEVNULL))
            stack.callback(process.terminate)
            return process

        # The second address lets name look-ups work, and the plugin reads only Slurm's default place.
        script = """ip link set lo up && ip address add 127.0.0.2/8 dev lo &&
                    mount --bind "$0/etc" /etc/slurm && touch "$0/ready" && exec sleep 3600"""
        holder = start("unshare", "--net", "--mount", "sh", "-c", script, folder)
        wait_for((folder / "ready").exists, "the namespaces")
        enter = ["nsenter", f"--target={holder.pid}", "--net", "--mount", "--wd=."]
        files = {"key-file": "key", "socket": "munge.socket", "pid-file": "munged.pid", "seed-file": "seed"}
        start(
            *enter,
            "munged",
            "--foreground",
            *(f"--{option}={folder / name}" for option, name in files.items()),
        )
        wait_for((folder / "munge.socket").exists, "munge")
        start(*enter, "slurmctld", "-D", "-c")
        start(*enter, "slurmd", "-D")
        stack.callback(subprocess.run, [*enter, "scancel", "--partition=tests"])
        node = [*enter, "sinfo", "--noheader", "--format=%t"]
        wait_for(lambda: subprocess.run(node, capture_output=True, text=True).stdout == "idle\n", "the node")
        yield enter


def test_slurm_stores_the_local_optima_and_retries_a_job_out_of_memory(cluster, tmp_path):
    local = Lab.create(
        tmp_path / "local",
        {"hungry": {"kind": "exact", "function": "hungry:solve"}},
        grid={"jobs": [10, 12]},
        shard_by=[],
        memory_limit=1500,
        run=[
            "dof-heuristic",
            {"method": "refine", "inherit": "dof-heuristic"},
            {"method": "hungry", "memory_request": 100},
        ],
    )
    (local.folder / "hungry.py").write_text(HUNGRY)
    remote = local.copy(tmp_path / "remote")
    local.run()

    finish(remote.start(*ON_SLURM, prefix=cluster))

    query = "select instance, variant, status, objective from results where kind = 'exact' order by 1, 2"
    assert remote.sql(query) == local.sql(query)
    assert [row[2] for row in remote.sql(query)] == ["optimal"] * 4
    assert (remote.folder / "reports/index.html").exists()
    # The retry did not solve the first instance again.
    assert remote.calls == ["hungry 10", "hungry 12", "hungry 12"]

    for rule in ("generate", "heuristic_dof_heuristic", "exact_refine"):
        assert submitted(cluster, rule, "%T") == [["COMPLETED"]]
    first, second = submitted(cluster, "exact_hungry", "%T %m %l")
    assert first[0] != "COMPLETED"
    assert (first[1:], second) == (["700M", "14:00"], ["COMPLETED", "2725M", "28:00"])
    logs = "".join(path.read_text() for path in remote.folder.glob(".snakemake/slurm_logs/**/*.log"))
    assert "memory limit" in logs


def test_runs_that_are_submitted_twice_are_solved_once(cluster, tmp_path):
    # The node has cores for one such job, so the second starts when the first has written its file.
    lab = Lab.create(
        tmp_path, grid={"jobs": [3, 4]}, shard_by=[], memory_limit=500, threads=2, run=["in-order"]
    )
    (tmp_path / "hold-4").touch()

    def states():
        return [state for (state,) in submitted(cluster, "heuristic_in_order", "%T")]

    with lab.start(LOADED, *ON_SLURM, prefix=cluster, stdout=subprocess.DEVNULL) as first:
        try:
            wait_for(lambda: "in-order 4" in lab.calls, "the first job")
        finally:
            first.kill()
    second = lab.start(LOADED, *ON_SLURM, prefix=cluster)
    try:
        wait_for(lambda: states() == ["RUNNING", "PENDING"], "the second submission")
    finally:
        (tmp_path / "hold-4").unlink()
        finish(second)
    assert states() == ["COMPLETED", "COMPLETED"]
    assert lab.calls == ["in-order 3", "in-order 4"]
    assert lab.sql("select jobs, threads from history order by 1") == [(3, 2), (4, 2)]


def test_a_job_whose_estimate_was_ten_times_too_low_hands_on_the_rest(cluster, tmp_path):
    lab = slow_lab(tmp_path, seeds=24)
    finish(lab.start(LOADED, *ON_SLURM, prefix=cluster))
    assert lab.calls == sorted(f"seed-{seed} 3" for seed in range(24))
    first, second = submitted(cluster, "heuristic_slow", "%i %T %m %l")
    assert (first[1:], second[1:]) == (["FAILED", "1000M", "4:00"], ["COMPLETED", "1000M", "16:00"])
    counts = dict(lab.sql("select slurm_job_id, count(*) from history group by 1"))
    assert (set(counts), sum(counts.values())) == ({first[0], second[0]}, 24)


def test_a_requeued_job_carries_on_from_its_journal(cluster, tmp_path):
    lab = slow_lab(tmp_path, seeds=3)
    process = lab.start(LOADED, *ON_SLURM, prefix=cluster)
    try:
        wait_for(lambda: any(path.stat().st_size for path in tmp_path.rglob("*.journal")), "the first run")
        ((job,),) = submitted(cluster, "heuristic_slow", "%i")
        subprocess.run([*cluster, "scontrol", "requeue", job], check=True)
    finally:
        finish(process)
    assert lab.calls == [f"seed-{seed} 3" for seed in range(3)]
    assert submitted(cluster, "heuristic_slow", "%i %T") == [[job, "COMPLETED"]]
    assert lab.sql("select count(*) from history") == [(3,)]
