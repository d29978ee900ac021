"""The experiment on a real one-node Slurm, in network and mount namespaces of its own."""

import os
import re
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

    listing = subprocess.check_output(
        [*cluster, "squeue", "-h", "-t", "all", "-S", "i", "-o", "%k %T %m %l"], text=True
    )
    submitted = [line.split() for line in listing.splitlines()]
    rules = {re.match(r"rule_(.*?)(_wildcards|$)", comment)[1] for comment, *_ in submitted}
    assert rules == {"generate", "heuristic_dof_heuristic", "exact_refine", "exact_hungry"}
    first, second = (rest for comment, *rest in submitted if "hungry" in comment)
    assert first[0] != "COMPLETED"
    assert (first[1:], second) == (["700M", "14:00"], ["COMPLETED", "2725M", "28:00"])
    logs = "".join(path.read_text() for path in remote.folder.glob(".snakemake/slurm_logs/**/*.log"))
    assert "memory limit" in logs


def test_a_shard_that_is_submitted_twice_is_solved_once(cluster, tmp_path):
    # The node has cores for one such job, so the second starts when the first has written its file.
    lab = Lab.create(
        tmp_path, grid={"jobs": [3, 4]}, shard_by=[], memory_limit=500, threads=2, run=["in-order"]
    )
    (tmp_path / "hold-4").touch()

    def states():
        listing = subprocess.check_output(
            [*cluster, "squeue", "-h", "-t", "all", "-S", "i", "-o", "%k %T"], text=True
        )
        return [line.split()[-1] for line in listing.splitlines() if "in_order" in line]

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
