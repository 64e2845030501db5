"""Runs the three studies on a real Slurm, and compares their output with that of a local run.

usage: cluster.sh python3 studies.py
"""
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "checks"))
from product import BINARY, REPOSITORY

STUDIES = {
    "sweep": ["sweep", "computer", "--vary", "recovery_odds=0..0.98", "--steps", "15", "--time", "100", "--format", "json"],
    "uncertainty": ["uncertainty", "brakes", "--error-factor", "3", "--samples", "400", "--seed", "5", "--format", "json"],
    "simulate": ["simulate", "computer", "--within", "100", "--seed", "3", "--trace", "--format", "json"],
}
RARE = ["simulate", "computer", "--within", "1", "--rare", "--epsilon", "0.02", "--format", "json"]
LARGE = ["sweep", "brakes", "--vary", "Failure=1e-6..1e-4", "--steps", "5", "--format", "csv"]


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def wait_for(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.1)
    raise AssertionError("waited in vain")


class Studies(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="it's a \"%j\" $(study) ")))
        for example in ("computer", "brakes"):
            shutil.copytree(REPOSITORY / "examples" / example, self.folder / example)
        self.runs = 0

    def start(self, *arguments, gate=None):
        """A job whose index matches `gate` waits before its work, for as long as the file `closed` is there."""
        environment = dict(os.environ)
        if gate:
            (self.folder / "closed").touch()
            (self.folder / "bin").mkdir(exist_ok=True)
            wait = f'case $SLURM_ARRAY_TASK_ID in {gate}) while [ -e "$GATE" ]; do sleep 0.1; done;; esac'
            wrapper = self.folder / "bin/sbatch"
            wrapper.write_text(f"""#!/bin/sh
for word; do case $word in *job.sh) grep -q GATE "$word" || sed -i '1a {wait}' "$word";; esac; done
exec {shutil.which("sbatch")} "$@"
""")
            wrapper.chmod(0o755)
            environment |= {"PATH": f"{wrapper.parent}{os.pathsep}{os.environ['PATH']}", "GATE": str(self.folder / "closed")}
        process = subprocess.Popen([BINARY, *arguments], cwd=self.folder, env=environment, text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        out, said = process.communicate(timeout=300)
        self.assertEqual(process.returncode, status, said + out)
        return out, said

    def on_slurm(self, jobs):
        self.runs += 1
        return ["--on", "slurm", "--jobs", str(jobs), "--study-folder", f"run {self.runs}"]

    def waiting_job(self, process, index):
        """The first line that a study says has the number of its array."""
        job = re.search(r"Job array (\d+)", process.stderr.readline())[1] + f"_{index}"
        wait_for(lambda: job in output("squeue", "--noheader", "--array", "--states=RUNNING", "--format=%i").split())
        return job

    def test_the_same_bytes_for_any_number_of_jobs(self):
        for study, counts in [*((it, (1, 3, 7)) for it in STUDIES.values()), (RARE, (3,)), (LARGE, (50,))]:
            local, _ = self.finish(self.start(*study))
            for jobs, process in [(it, self.start(*study, *self.on_slurm(it))) for it in counts]:
                with self.subTest(study=study, jobs=jobs):
                    out, said = self.finish(process)
                    self.assertEqual(out, local)
                    self.assertIn("tasks done", said)
                    self.assertIn(f"in {jobs} job" if jobs < 10 else "allows 9 jobs", said)

    def test_the_same_bytes_when_a_task_is_killed_and_the_model_changes_meanwhile(self):
        for name, study in STUDIES.items():
            with self.subTest(name):
                local, _ = self.finish(self.start(*study))
                process = self.start(*study, *self.on_slurm(3), gate="1")
                job = self.waiting_job(process, 1)
                shutil.move(self.folder / study[1], self.folder / "away")
                output("scancel", *(["--signal=KILL", "--full"] if name == "sweep" else []), job)
                wait_for(lambda job=job: job not in output("squeue", "--noheader", "--array", "--format=%i").split())
                (self.folder / "closed").unlink()
                out, said = self.finish(process)
                shutil.move(self.folder / "away", self.folder / study[1])
                self.assertEqual(out, local)
                self.assertIn("They are sent again", said)

    def test_an_interrupted_study_is_cancelled_and_goes_on(self):
        study, options = STUDIES["uncertainty"], self.on_slurm(3)
        process = self.start(*study, *options, gate="2")
        self.waiting_job(process, 2)
        wait_for(lambda: list(self.folder.glob("run 1/*/done-*")))
        process.send_signal(signal.SIGINT)
        self.assertIn("is cancelled", self.finish(process, 130)[1])
        wait_for(lambda: not output("squeue", "--noheader"))
        out, said = self.finish(self.start(*study, *options, "--retries", "0"))
        self.assertEqual(out, self.finish(self.start(*study))[0])
        self.assertIn("were finished before", said)

    def test_a_task_is_not_sent_for_ever(self):
        process = self.start(*STUDIES["sweep"][:-2], *self.on_slurm(1), "--retries", "1", gate="0")
        for _ in range(2):
            output("scancel", self.waiting_job(process, 0))
            said = process.stderr.readline()
        self.finish(process, 1)
        self.assertRegex(said, "after 2 attempts, 15 of 15 tasks not finished: job .* ended as CANCELLED")

    def test_a_job_that_slurm_refuses_is_an_error(self):
        for options, reason in [(["--partition", "no; such"], "invalid partition"),
                                (["--partition", "short", "--time-limit", "2:00:00", "--account", "a b"], "PartitionTimeLimit")]:
            self.assertIn(reason, self.finish(self.start(*LARGE, *self.on_slurm(2), *options), 1)[1])
        wait_for(lambda: not output("squeue", "--noheader"))

    def test_a_folder_that_the_nodes_cannot_see_is_an_error(self):
        (self.folder / "run 1").mkdir()
        hidden = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "run 1" && exec "$@"', "sh"]
        done = subprocess.run([*hidden, BINARY, *LARGE, *self.on_slurm(2)], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("the nodes cannot see", done.stderr)


if __name__ == "__main__":
    unittest.main()
