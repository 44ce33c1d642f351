"""A real Slurm of one node runs a batch and a split exploration, and both equal the local result."""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch", "sinfo", "scancel", "squeue"]
MIXES = """
[job.mixes]
command = "explore"
cores = "arm-cores.csv"
lef = []
gds = []
halo = 0
die = "23mmx23mm"
all = true
effort = "quick"
split = true
formats = ["csv", "jsonl", "html"]
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, what):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline, what()
        time.sleep(0.1)
    return found


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


@pytest.fixture(scope="module")
def slurm():
    """It listens on the loopback address alone, and keeps all in a folder of its own."""
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as name:
        patch.setenv("PATH", os.environ["PATH"] + os.pathsep + "/usr/sbin")
        assert all(map(shutil.which, PROGRAMS)), "install Debian's slurmctld, slurmd, slurm-client and munge"
        folder, host = Path(name), socket.gethostname().split(".")[0]
        folder.chmod(0o755)
        (folder / "key").write_bytes(os.urandom(1024))
        (folder / "key").chmod(0o400)
        settings = {
            "ClusterName": "test",
            "SlurmctldHost": f"{host}(127.0.0.1)",
            "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
            "SlurmctldPort": free_port(),
            "SlurmdPort": free_port(),
            "SlurmUser": getpass.getuser(),
            "SlurmdUser": getpass.getuser(),
            "AuthInfo": f"socket={folder}/socket",
            "ProctrackType": "proctrack/linuxproc",
            "TaskPlugin": "task/none",
            "MpiDefault": "none",
            "StateSaveLocation": folder / "state",
            "SlurmdSpoolDir": folder / "spool",
            "SlurmctldPidFile": folder / "slurmctld.pid",
            "SlurmdPidFile": folder / "slurmd.pid",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_CPU",
            "SchedulerParameters": "batch_sched_delay=0,sched_min_interval=0",
            "SlurmdParameters": "config_overrides",
            "ReturnToService": 2,
            "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=4",
            "PartitionName": "test Nodes=ALL Default=YES State=UP",
        }
        (folder / "slurm.conf").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))
        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        files = [f"--{kind}-file={folder}/{kind}" for kind in ("key", "pid", "log", "seed")]
        daemons, log = [], folder / "daemons.log"
        with log.open("w") as out:
            try:
                for command in (
                    ["munged", "-F", "-f", f"--socket={folder}/socket", *files],
                    ["slurmctld", "-D"],
                    ["slurmd", "-D"],
                ):
                    daemons.append(subprocess.Popen(command, stdout=out, stderr=out))
                    until((folder / "socket").exists, log.read_text)
                until(lambda: output("sinfo", "--noheader", "--format=%t") == "idle", log.read_text)
                yield
            finally:
                for daemon in reversed(daemons):
                    daemon.terminate()
                    daemon.wait()


def tree(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and ".marquetry" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def test_a_batch_with_a_split_exploration_equals_the_local_one(marquetry, slurm):
    Path("jobs.toml").write_text(Path("jobs.toml").read_text() + MIXES)
    marquetry("batch jobs.toml --out out")
    Path("out").rename("local")
    done = marquetry("batch jobs.toml --out out --slurm --shards 3 --sbatch=--time=10")
    assert "has 3 tasks of 3" in done.stderr
    assert tree("out") == tree("local")
    assert [log.read_text().split()[-1] for log in sorted(Path("out/.marquetry/slurm").glob("*.log"))] == [
        "1/3",
        "2/3",
        "3/3",
    ]
    marquetry("explore --cores arm-cores.csv --die 23mmx23mm --all --effort quick -o alone.csv")
    assert Path("alone.csv").read_bytes() == tree("out")["mixes.csv"]
    assert "Slurm job" not in marquetry("batch jobs.toml --out out --slurm").stderr


def test_a_failed_task_is_sent_again_and_names_stay_text(marquetry, slurm, monkeypatch):
    home = Path("a b'$(touch x)%j").resolve()
    (home / "`ip`;").mkdir(parents=True)
    monkeypatch.chdir(home)
    names = ["../x", "<script>", "=1+1", "$(id)"]
    Path("`ip`;/all.lef").write_text("".join(f"MACRO {name}\n SIZE 30 BY 20 ;\nEND {name}\n" for name in names))
    line = "batch `ip`; --die 100x100 --halo $(id)=1 --out"
    marquetry(f"{line} local")

    # The array is held until one of its tasks is cancelled.
    words = f"{line} %a --slurm --shards 2 --sbatch=--hold --json".split()
    with subprocess.Popen(
        [os.environ["MARQUETRY"], *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as batch:
        array = until(lambda: output("squeue", "--noheader", "--format=%F"), lambda: "no array")
        subprocess.run(["scancel", f"{array}_2"], check=True)
        subprocess.run(["scontrol", "release", f"{array}_1"], check=True)
        answer, said = batch.communicate()
    assert batch.returncode == 1 and "1 task did not finish: 2." in said, said
    assert [job["status"] for job in json.loads(answer)["jobs"]] == ["done", "pending", "pending", "done"]

    assert "has 1 task of 2" in marquetry(f"{line} %a --slurm --shards 2").stderr
    assert tree("%a") == tree("local")
    assert sorted(path.name for path in home.iterdir()) == ["%a", "`ip`;", "local"]
    assert len(list(Path("%a/.marquetry/slurm").glob("*.log"))) == 2


def test_after_ctrl_c_the_tasks_go_on_and_a_merge_gathers_them(marquetry, slurm):
    words = [os.environ["MARQUETRY"], "batch", "jobs.toml", "--out", "a\\b", "--slurm", "--sbatch=--hold"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, start_new_session=True) as batch:
        array = batch.stderr.readline().split()[2]
        os.killpg(batch.pid, signal.SIGINT)
        assert f"scancel {array}" in batch.stderr.read()
    subprocess.run(["scontrol", "release", array], check=True)
    until(lambda: not output("squeue", "--noheader"), lambda: output("squeue"))
    assert "6 jobs: 6 done" in marquetry("batch jobs.toml --out a\\b --merge").stdout


def test_an_array_that_slurm_refuses_is_an_error(marquetry, slurm):
    said = marquetry("batch jobs.toml --out out --slurm --sbatch=--partition=none", status=2).stderr
    assert "invalid partition" in said and "sbatch has not taken the array" in said
