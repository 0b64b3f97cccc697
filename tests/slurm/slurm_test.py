"""Usage: slurm_test.py SOBER_PROGRAM [TEST...]

The real program against a real Slurm. Exits with 77, for skipped, where none can be started, unless
SOBER_REQUIRE_SLURM is set.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path
from typing import Any

from cluster import ARRAY_LIMIT, cancel_all_jobs, obstacle, output_of, running_cluster, wait_until

ROOT = Path(__file__).resolve().parents[2]
RUN = "results/c/sober/seed-0"
# Points from 2 on wait for as long as the file `gate` exists.
GATED = 'echo "$SOBER_ID" >> calls; while [ -e gate ] && [ "$SOBER_ID" -ge 2 ]; do sleep 0.2; done; echo "$1"'
UNREACHABLE = "echo 'error: Unable to contact slurm controller (connect failure)' >&2; exit 1"


class SlurmTest(unittest.TestCase):
    def setUp(self) -> None:
        # The name holds what a shell, or Slurm's patterns for file names, would act on.
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="it's 5%j $x ")))
        self.addCleanup(cancel_all_jobs)
        (self.folder / "bin").mkdir()
        self.environment = {**os.environ, "PATH": f"{self.folder}/bin:{os.environ['PATH']}", "SQUEUE_PARTITION": "no"}
        self.config: dict[str, Any] = {
            "problem": {
                "name": "custom",
                "goal": "minimize",
                "command": ["sh", "f.sh", "{x}"],
                "variables": [{"name": "x", "type": "continuous", "low": 0, "high": 1}],
            },
            "evaluator": {"backend": "slurm", "poll_seconds": 0.5},
            "initial_points": 4,
            "batch_size": 3,
            "iterations": 0,
        }
        self.write("f.sh", GATED)

    def write(self, name: str, text: str = "") -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def lines(self, name: str) -> list[str]:
        path = self.folder / name
        return path.read_text(encoding="utf-8").splitlines() if path.exists() else []

    def stand_in(self, tool: str, script: str) -> None:
        """Runs a piece of shell ahead of each call of a tool, which it finds in $real."""
        self.write(f"bin/{tool}", f'#!/bin/sh\nreal={shutil.which(tool)}\n{script}\nexec "$real" "$@"\n')
        (self.folder / "bin" / tool).chmod(0o755)

    def wrap(self, tool: str, first_call: str) -> None:
        self.stand_in(tool, f"if mkdir {tool}.called 2>/dev/null; then {first_call}; fi")

    def refuse(self, tool: str, messages: list[str]) -> None:
        """The first calls fail, each with the next message."""
        self.write("refusals", "".join(f"{tool}: error: {message}\n" for message in messages))
        self.stand_in(tool, "[ -s refusals ] && head -n 1 refusals >&2 && sed -i 1d refusals && exit 1")

    def start(self, *arguments: str) -> "subprocess.Popen[str]":
        self.write("c.yaml", json.dumps(self.config, ensure_ascii=False))
        command = [os.environ["SOBER_PROGRAM"], *(arguments or ["c.yaml"]), "--threads", "1"]
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, cwd=self.folder, env=self.environment, stdout=pipe, stderr=pipe, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def finish(self, process: "subprocess.Popen[str]", status: int = 0) -> str:
        output, errors = process.communicate(timeout=600)
        self.assertEqual(process.returncode, status, errors)
        return output + errors

    def read_until(self, process: "subprocess.Popen[str]", text: str) -> None:
        assert process.stderr
        deadline = threading.Timer(300, process.kill)
        deadline.start()
        printed = any(text in line for line in process.stderr)
        deadline.cancel()
        self.assertTrue(printed, f"it never printed {text}")

    def start_until_gate(self) -> "subprocess.Popen[str]":
        """Returns with two points saved and two running."""
        self.write("gate")
        process = self.start()
        wait_until(lambda: len(self.lines(f"{RUN}.journal")) == 3 and len(self.lines("calls")) == 4)
        return process

    def rounds(self, run: str = RUN) -> Any:
        rounds = json.loads((self.folder / f"{run}.json").read_text(encoding="utf-8"))["iterations"]
        return [{key: entry.get(key) for key in ("points", "values", "failures")} for entry in rounds]

    def reasons(self) -> list[str]:
        return [failure["reason"] for failure in self.rounds()[0]["failures"]]

    def check_values_are_points(self, calls: str) -> None:
        first = self.rounds()[0]
        self.assertEqual(first["values"], [point[0] for point in first["points"]])
        self.assertEqual("".join(sorted(self.lines("calls"))), calls)
        self.assertEqual([path.name for path in (self.folder / RUN).parent.iterdir()], ["seed-0.json"])

    def test_user_case_19_split_arrays_give_what_the_local_backend_gives(self) -> None:
        self.write("f.sh", '[ "$SOBER_ID" = 1 ] && echo diverged >&2 && exit 3; tr -d \'{"x:}\'')
        self.config.update(initial_points=ARRAY_LIMIT + 2, iterations=1)
        self.assertEqual(re.findall(r"with (\d+) task", self.finish(self.start())), ["4", "2", "3"])
        self.finish(self.start("c.yaml", "--set", "evaluator.backend=local", "--out", "local"))
        self.assertEqual(self.rounds(), self.rounds("local/sober/seed-0"))
        self.assertIn("diverged", self.rounds()[1]["failures"][0]["reason"])

    def test_several_outputs_come_back_from_the_nodes(self) -> None:
        self.write("f.sh", """[ "$SOBER_ID" = 1 ] && b=null || b=$1; echo '{"a": '"$1"', "b": '"$b"'}'""")
        del self.config["problem"]["goal"]
        self.config["problem"]["objectives"] = [{"name": "a", "goal": "minimize"}, {"name": "b", "goal": "maximize"}]
        self.finish(self.start())
        trace = json.loads((self.folder / f"{RUN}.json").read_text(encoding="utf-8"))
        values = [point[0] for point in trace["iterations"][0]["points"]]
        self.assertEqual(trace["iterations"][0]["outputs"], {"a": values, "b": [values[0], None, *values[2:]]})
        self.assertEqual(len(trace["result"]["front"]), 3)

    def test_user_case_11_tasks_that_die_or_are_cancelled_fail_with_their_reason(self) -> None:
        self.write("f.sh", """case $SOBER_ID in
            0) echo 'about to die' >&2; kill -s KILL $PPID ;;
            1) scancel "${SLURM_ARRAY_JOB_ID}_1"; sleep 600 ;;
            *) echo 1 ;;
        esac""")
        self.finish(self.start())
        self.assertEqual(self.rounds()[0]["values"], [None, None, 1, 1])
        reasons = self.reasons()
        self.assertRegex(reasons[0], "(?s)FAILED.*killed.*about to die")
        self.assertIn("ended by Slurm: CANCELLED", reasons[1])

    def test_user_case_11_a_task_that_hangs_times_out(self) -> None:
        self.write("f.sh", "sleep 600")
        self.config.update(initial_points=1)
        self.config["evaluator"].update(timeout_seconds=0.5)
        self.assertIn("timed out after 0.5 s", self.finish(self.start(), 1))

    def test_user_case_13_a_batch_is_one_task_and_its_missing_points_are_retried(self) -> None:
        self.write("f.sh", "echo id,value; tail -n 2 | tee rows; cut -d, -f1 rows >> calls")
        self.config["problem"].update(command=["sh", "f.sh"], command_mode="batch")
        self.config["evaluator"].update(retries=1)
        self.assertEqual(re.findall(r"with (\d+) task", self.finish(self.start())), ["1", "1"])
        self.check_values_are_points("0123")

    def test_user_case_20_a_restart_in_mid_round_reattaches(self) -> None:
        process = self.start_until_gate()
        process.kill()
        process.wait()
        (self.folder / "gate").unlink()
        messages = self.finish(self.start())
        self.assertIn("Reattached", messages)
        self.assertNotIn("Submitted", messages)
        self.check_values_are_points("0123")

    def test_user_case_24_a_category_stays_text_in_a_job_script(self) -> None:
        labels = ["=1+1 <b> *", "a;b $(touch x) `touch x`", "it's \"so\" \\n {x} %a", "#SBATCH --hold"]
        self.config["problem"]["variables"] = [{"name": "x", "type": "categorical", "values": labels}]
        self.write("f.sh", 'printf %s "$1" > "argument$SOBER_ID"; echo 1')
        self.finish(self.start())
        self.assertCountEqual([(self.folder / f"argument{i}").read_text() for i in range(4)], labels)
        self.assertFalse(list(self.folder.rglob("x")))

    def start_async_until_gate(self) -> "subprocess.Popen[str]":
        """Returns with one task running in each of the rounds 0, 1 and 2, and the other five results saved."""
        self.write("gate")
        self.write("f.sh", """echo "$SOBER_ROUND.$SOBER_ID" >> calls
            case $SOBER_ROUND.$SOBER_ID in [012].0) while [ -e gate ]; do sleep 0.2; done ;; esac; echo "$1" """)
        self.config.update(schedule="async", initial_points=4, batch_size=1, iterations=4)
        self.config["evaluator"].update(workers=4)
        process = self.start()
        wait_until(lambda: sum('"position"' in line for line in self.lines(f"{RUN}.journal")) == 5)
        wait_until(lambda: len(self.lines("calls")) == 8)
        return process

    def check_async_run(self, evaluations: int, repeated: list[str]) -> None:
        rounds = self.rounds()
        places = [f"{index}.{j}" for index, entry in enumerate(rounds) for j in range(len(entry["points"]))]
        self.assertEqual(len(places), evaluations)
        self.assertCountEqual(self.lines("calls"), places + repeated)
        for entry in rounds:
            self.assertEqual(entry["values"], [point[0] for point in entry["points"]])
        self.assertEqual([path.name for path in (self.folder / RUN).parent.iterdir()], ["seed-0.json"])

    def test_async_a_restart_reattaches_to_every_refill(self) -> None:
        process = self.start_async_until_gate()
        process.kill()
        process.wait()
        (self.folder / "gate").unlink()
        messages = self.finish(self.start())
        self.assertEqual(messages.count("Reattached"), 3)
        self.assertNotIn("Submitted", messages)
        self.check_async_run(8, [])

    def test_async_ctrl_c_cancels_every_refill(self) -> None:
        process = self.start_async_until_gate()
        process.send_signal(signal.SIGINT)
        self.finish(process, 130)
        wait_until(lambda: not output_of("squeue", "--noheader"))
        (self.folder / "gate").unlink()
        self.finish(self.start())
        self.check_async_run(8, ["0.0", "1.0", "2.0"])

    def test_async_refills_move_to_the_local_backend(self) -> None:
        process = self.start_async_until_gate()
        process.kill()
        process.wait()
        self.write("local.sh", 'echo "$SOBER_ROUND.$SOBER_ID" >> calls; echo "$1"')
        os.replace(self.folder / "local.sh", self.folder / "f.sh")
        self.finish(self.start("c.yaml", "--set", "evaluator.backend=local"))
        wait_until(lambda: not output_of("squeue", "--noheader"))
        self.check_async_run(8, ["0.0", "1.0", "2.0"])

    def test_async_one_squeue_call_covers_all_refills_and_each_refill_is_one_sbatch_call(self) -> None:
        for tool in ("sbatch", "squeue", "scontrol"):
            self.stand_in(tool, f'echo "$*" >> {tool}.calls')
        process = self.start_async_until_gate()
        self.write("squeue.calls")
        wait_until(lambda: len(self.lines("squeue.calls")) >= 3)
        self.assertEqual([call.count("sober-") for call in self.lines("squeue.calls")[1:3]], [3, 3])
        (self.folder / "gate").unlink()
        self.finish(process)
        self.assertEqual((len(self.lines("sbatch.calls")), len(self.lines("scontrol.calls"))), (5, 1))

    def test_async_workers_holds_over_all_arrays_with_replicates_retries_and_refusals(self) -> None:
        self.write("f.sh", """mkdir a || mkdir b || mkdir c || touch crowded
            echo "$SOBER_ROUND.$SOBER_ID" >> calls; sleep "$((SOBER_ID % 2 * 2))"; rmdir c || rmdir b || rmdir a
            [ "$SOBER_ROUND.$SOBER_ID.$SOBER_ATTEMPT" != 1.0.0 ] && echo "$1" """)
        self.refuse("sbatch", ["QOSMaxSubmitJobPerUserLimit", "Socket timed out on send/recv operation"])
        self.config.update(schedule="async", initial_points=6, batch_size=4, iterations=2, replicates=2)
        self.config["evaluator"].update(workers=3, retries=1)
        self.finish(self.start())
        self.assertFalse((self.folder / "crowded").exists())
        self.check_async_run(14, ["1.0"])

    def test_async_batch_commands_each_have_a_work_folder(self) -> None:
        self.write("f.sh", 'tail -n +2 > rows; sleep 1; echo id,value; cat rows;'
                           ' sed "s/,.*//; s/^/$SOBER_ROUND./" rows >> "$SOBER_CONFIG_DIR/calls"')
        self.config["problem"].update(command=["sh", "f.sh"], command_mode="batch", workdir={})
        self.config.update(schedule="async", batch_size=4, iterations=1)
        self.config["evaluator"].update(workers=2)
        self.assertEqual(re.findall(r"with (\d+) task", self.finish(self.start()))[0], "2")
        self.check_async_run(8, [])

    def test_a_crash_just_after_sbatch_submits_nothing_twice(self) -> None:
        self.wrap("sbatch", '"$real" "$@"; kill -s KILL $PPID; exit')
        self.finish(self.start(), -signal.SIGKILL)
        self.assertNotIn("Submitted", self.finish(self.start()))
        self.check_values_are_points("0123")

    def test_ctrl_c_cancels_and_the_cancelled_points_are_run_again(self) -> None:
        process = self.start_until_gate()
        process.send_signal(signal.SIGINT)
        self.finish(process, 130)
        wait_until(lambda: not output_of("squeue", "--noheader"))
        (self.folder / "gate").unlink()
        self.finish(self.start())
        self.check_values_are_points("012233")

    def test_a_round_moves_to_the_local_backend_and_its_jobs_are_cancelled(self) -> None:
        process = self.start_until_gate()
        process.kill()
        process.wait()
        self.write("local.sh", GATED.replace("-e gate", "-e none"))
        os.replace(self.folder / "local.sh", self.folder / "f.sh")
        self.finish(self.start("c.yaml", "--set", "evaluator.backend=local"))
        wait_until(lambda: not output_of("squeue", "--noheader"))
        self.check_values_are_points("012233")

    def test_a_controller_that_is_briefly_unreachable_costs_nothing(self) -> None:
        for tool in ("scontrol", "sbatch", "squeue"):
            self.wrap(tool, UNREACHABLE)
        self.assertIn("Waiting for Slurm", self.finish(self.start()))
        self.check_values_are_points("0123")

    def test_max_array_size_splits_a_round_too(self) -> None:
        self.wrap("scontrol", '"$real" "$@" | sed /^MaxArraySize/s/6/3/; exit')
        self.assertEqual(re.findall(r"with (\d+) task", self.finish(self.start())), ["3", "1"])
        self.check_values_are_points("0123")

    def test_a_full_quota_makes_arrays_smaller_and_they_grow_again(self) -> None:
        self.refuse("sbatch", ["QOSMaxSubmitJobPerUserLimit"] * 4)
        self.config.update(initial_points=7)
        messages = self.finish(self.start())
        self.assertIn("Waiting until Slurm takes more jobs", messages)
        self.assertEqual(re.findall(r"with (\d+) task", messages), ["1", "2", "4"])
        self.check_values_are_points("0123456")

    def test_passing_errors_are_retried(self) -> None:
        errors = [
            "Rate limit exceeded, please retry momentarily",
            "Protocol authentication error",
            "Invalid authentication credential",
            "Unexpected missing socket error",
            "Message send failure",
            "Message receive failure",
        ]
        self.refuse("sbatch", [f"Batch job submission failed: {error}" for error in errors])
        self.finish(self.start())
        self.assertEqual(self.lines("refusals"), [])
        self.check_values_are_points("0123")

    def test_a_drained_partition_is_waited_for(self) -> None:
        self.addCleanup(output_of, "scontrol", "update", "partition=test", "state=up")
        output_of("scontrol", "update", "partition=test", "state=drain")
        process = self.start()
        self.read_until(process, "inactive or drain")
        output_of("scontrol", "update", "partition=test", "state=up")
        self.finish(process)
        self.check_values_are_points("0123")

    def test_a_driver_in_a_job_keeps_that_job_from_its_tasks(self) -> None:
        self.write("f.sh", 'echo "$SOBER_ID" >> calls; env > environment; srun echo "$1"')
        self.config.update(initial_points=1)
        self.config["evaluator"].update(sbatch_options=["--mem-per-cpu=1"])
        self.write("c.yaml", json.dumps(self.config))
        driver = ["sbatch", "--wait", "--mem=1", "--cpus-per-task=2", "--output=/dev/null", "--wrap"]
        environment = {**self.environment, "SLURM_MPI_TYPE": "none"}
        subprocess.run([*driver, '"$SOBER_PROGRAM" c.yaml'], cwd=self.folder, env=environment, check=True,
                       capture_output=True)
        self.check_values_are_points("0")
        self.assertIn("SLURM_MPI_TYPE=none", self.lines("environment"))
        self.assertNotIn("SLURM_CPUS_PER_TASK=2", self.lines("environment"))

    def test_jobs_are_followed_and_cancelled_on_the_cluster_that_sbatch_names(self) -> None:
        # Several clusters need accounting, so the one cluster poses as `far`.
        self.environment["SBATCH_CLUSTERS"] = "near,far"
        self.stand_in("sbatch", 'unset SBATCH_CLUSTERS; echo "$("$real" "$@");far"; exit')
        self.stand_in("scontrol", '[ "$1" = --clusters=near ] || exit 1; shift')
        for tool in ("squeue", "scancel"):
            self.stand_in(tool, '[ "$1" = --clusters=far ] || exit 0; shift; echo >> asked')
        self.config["evaluator"].update(file_wait_seconds=0)
        process = self.start_until_gate()
        process.kill()
        process.wait()
        del self.environment["SBATCH_CLUSTERS"]
        self.write("asked")
        process = self.start()
        wait_until(lambda: len(self.lines("asked")) >= 3 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        self.finish(process, 130)
        wait_until(lambda: not output_of("squeue", "--noheader"))

    def test_an_array_that_vanishes_is_cancelled_and_the_run_can_resume(self) -> None:
        self.stand_in("squeue", "[ -e blind ] && exit")
        self.config["evaluator"].update(file_wait_seconds=1)
        process = self.start_until_gate()
        self.write("blind")
        self.assertRegex(self.finish(process, 1), "squeue does not list .* 2 of its tasks")
        wait_until(lambda: not output_of("squeue", "--noheader"))
        for name in ("gate", "blind"):
            (self.folder / name).unlink()
        self.finish(self.start())
        self.check_values_are_points("012233")

    def test_an_array_that_went_while_nobody_watched_is_submitted_again(self) -> None:
        self.config["evaluator"].update(file_wait_seconds=0, sbatch_options=["--hold"])
        process = self.start()
        self.read_until(process, "JobHeldUser")
        process.kill()
        process.wait()
        forgotten = output_of("squeue", "--noheader", "--format=%j").strip()
        cancel_all_jobs()
        self.stand_in("squeue", f'"$real" "$@" | grep -v {forgotten}; exit 0')
        self.config["evaluator"].update(sbatch_options=[])
        self.assertIn("submitted again", self.finish(self.start()))
        self.check_values_are_points("0123")

    def test_a_task_that_slurm_ended_and_forgot_fails_and_does_not_stop_the_run(self) -> None:
        self.write("f.sh", '[ "$SOBER_ID" = 0 ] || { scancel "${SLURM_ARRAY_JOB_ID}_1"; sleep 600; }; echo 1')
        self.stand_in("mv", '[ "$SLURM_ARRAY_TASK_ID" = 0 ] || exit')
        self.stand_in("squeue", '"$real" "$@" | grep -E "PENDING|RUNNING|COMPLETING"; exit 0')
        self.config.update(initial_points=2)
        self.config["evaluator"].update(file_wait_seconds=1)
        self.finish(self.start())
        self.assertRegex(self.reasons()[0], "(?s)ended by Slurm.*CANCELLED AT")

    def test_a_task_that_is_given_up_on_is_cancelled(self) -> None:
        self.stand_in("squeue", '[ -e blind ] && { "$real" "$@" | grep -v " [23] "; exit 0; }')
        self.config["evaluator"].update(file_wait_seconds=1)
        process = self.start_until_gate()
        self.write("blind")
        self.finish(process)
        self.assertIn("no longer listed", self.reasons()[0])
        self.assertNotIn("RUNNING", output_of("squeue", "--noheader", "--format=%T"))

    def test_pending_tasks_that_are_cancelled_fail_at_once_with_that_cause(self) -> None:
        self.config["evaluator"].update(file_wait_seconds=3600, sbatch_options=["--hold"])
        self.config.update(initial_points=ARRAY_LIMIT + 1)
        process = self.start()
        self.read_until(process, "JobHeldUser")
        first, second = sorted(set(output_of("squeue", "--noheader", "--format=%F").split()), key=int)
        # One task of several, and the last of its array.
        output_of("scancel", f"{first}_1", f"{second}_0")
        output_of("scontrol", "release", first)
        self.finish(process)
        self.assertEqual(self.reasons(), ["the command was ended by Slurm: CANCELLED before it started"] * 2)

    def test_a_killed_script_is_named_as_such_in_the_words_of_later_slurms(self) -> None:
        self.stand_in("squeue", '"$real" "$@" | sed "s/JobLaunchFailure/RaisedSignal:9(Killed)/"; exit')
        self.write("f.sh", '[ "$SOBER_ID" = 0 ] && kill -s KILL $PPID; echo 1')
        self.config["evaluator"].update(file_wait_seconds=0)
        self.finish(self.start())
        self.assertRegex(self.reasons()[0], r"RaisedSignal:9\(Killed\)\): its job script was killed$")

    def test_held_tasks_are_reported_and_run_once_released(self) -> None:
        self.write("reason")
        self.stand_in("squeue", '"$real" "$@" | sed -f reason; exit')
        process = self.start_until_gate()
        job = output_of("squeue", "--noheader", "--format=%F").split()[0]
        output_of("scontrol", "requeuehold", "State=SpecialExit", f"{job}_2")
        self.read_until(process, "holding tasks back: SPECIAL_EXIT")
        for reason in ("JobHoldMaxRequeue", "BadConstraints", "InvalidQOS"):
            self.write("reason", f"s/SPECIAL_EXIT.*/PENDING {reason}/")
            self.read_until(process, f"for the reason {reason}")
        (self.folder / "gate").unlink()
        output_of("scontrol", "release", f"{job}_2")
        # A requeued task would wait two minutes.
        output_of("scontrol", "update", f"job={job}_2", "starttime=now")
        self.finish(process)
        self.check_values_are_points("01223")

    def test_a_result_that_appears_late_is_waited_for(self) -> None:
        # The job script's `mv` does nothing, and the test does its work once Slurm has been seen to finish.
        self.stand_in("mv", "exit")
        self.stand_in("squeue", '"$real" "$@" | tee -a listed; exit')
        self.config.update(initial_points=1)
        self.config["evaluator"].update(file_wait_seconds=3600)
        process = self.start()
        wait_until(lambda: sum("COMPLETED" in line for line in self.lines("listed")) >= 2)
        for draft in list(self.folder.rglob("*.draft")):
            draft.rename(draft.with_suffix(".status"))
        self.finish(process)
        self.check_values_are_points("0")

    def test_a_result_that_never_appears_is_a_failure(self) -> None:
        self.wrap("mv", "exit")
        self.config.update(initial_points=1)
        self.config["evaluator"].update(file_wait_seconds=1)
        self.assertRegex(self.finish(self.start(), 1), "left no result.*COMPLETED")

    def test_an_option_that_slurm_refuses_stops_the_run_with_its_message(self) -> None:
        self.config["evaluator"].update(sbatch_options=["--partition=none"])
        self.assertIn("Invalid partition", self.finish(self.start(), 1))

    def test_evaluate_uses_the_cluster_and_leaves_no_files(self) -> None:
        self.write("points.csv", "x\n0.5\n0.25\n")
        self.config["evaluator"].update(workers=1)
        output = self.finish(self.start("evaluate", "c.yaml", "--points", "points.csv"))
        self.assertIn("x,value\n0.5,0.5\n0.25,0.25\n", output)
        self.assertFalse(list(self.folder.glob("*.jobs")))

    def use_workdir(self, **settings: Any) -> None:
        (self.folder / "case").mkdir()
        self.write("case/input", "{x}")
        self.config["problem"]["workdir"] = {"template": "case", **settings}

    def test_work_folders_are_filled_and_then_kept_or_removed_after_a_restart(self) -> None:
        self.use_workdir(fill=["input"])
        self.write("f.sh", f'(cd "$SOBER_CONFIG_DIR"; {GATED}) > /dev/null; [ "$SOBER_ID" != 3 ] && cat input')
        process = self.start_until_gate()
        process.kill()
        process.wait()
        (self.folder / "gate").unlink()
        self.assertNotIn("Submitted", self.finish(self.start()))
        first = self.rounds()[0]
        self.assertEqual(first["values"], [point[0] for point in first["points"][:3]] + [None])
        (kept,) = self.folder.glob(f"{RUN}.work/round-0-point-[23]*")
        self.assertEqual(float((kept / "input").read_text()), first["points"][3][0])
        self.assertIn(kept.name, self.reasons()[0])

    def test_refused_and_cancelled_tasks_leave_no_work_folders(self) -> None:
        self.use_workdir(keep="none")
        self.refuse("sbatch", ["QOSMaxSubmitJobPerUserLimit"])
        self.write("f.sh", f'cd "$SOBER_CONFIG_DIR"; {GATED}')
        process = self.start_until_gate()
        process.send_signal(signal.SIGINT)
        self.finish(process, 130)
        self.assertFalse((self.folder / f"{RUN}.work").exists())

    def test_a_batch_and_its_retry_each_have_a_work_folder(self) -> None:
        self.use_workdir(keep="none")
        self.write("f.sh", 'rm input || exit; echo id,value; tail -n 2 | tee rows\n'
                           'cut -d, -f1 rows >> "$SOBER_CONFIG_DIR/calls"')
        self.config["problem"].update(command=["sh", "f.sh"], command_mode="batch")
        self.config["evaluator"].update(retries=1)
        self.finish(self.start())
        self.check_values_are_points("0123")

    def test_the_script_spreads_runs_over_an_array(self) -> None:
        self.write("c.yaml", "{problem: branin, algorithms: [random, {name: random, label: b}], iterations: 1}")
        script = [str(ROOT / "scripts/submit_experiment.sh"), "c.yaml", "--set", "seeds=[0, 1, 7]", "--out", "$(x) y"]
        self.write("old.csv", "x0,x1,value\n1,2,-7\n")
        script += ["--results", "old.csv"]
        logs = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run([*script, "--", f"--output={logs}/%a"], cwd=self.folder, check=True, capture_output=True)
        wait_until(lambda: not output_of("squeue", "--noheader"))
        traces = [json.loads(path.read_text()) for path in self.folder.glob("$(x) y/*/seed-*.json")]
        self.assertEqual([trace["result"]["status"] for trace in traces], ["complete"] * 6)
        self.assertEqual([trace["result"]["best_value"] for trace in traces], [-7] * 6)
        self.assertEqual(len(list(logs.iterdir())), ARRAY_LIMIT)

    def test_an_index_made_by_an_array_gives_the_same_screen(self) -> None:
        library, out = "a $(b) 'c'.csv", "$(x) y"
        shutil.copy(ROOT / "benchmarks_data/library_generated.csv", self.folder / library)
        options = [library, "--rows-per-shard", "250", "--bare", "--out"]
        here = self.start("index", *options, "here")
        if "RDKit" in here.communicate()[1]:
            self.skipTest("this build has no RDKit")
        logs = Path(self.enterContext(tempfile.TemporaryDirectory()))
        script = [str(ROOT / "scripts/submit_index.sh"), *options, out, "--tasks", "3"]
        subprocess.run([*script, "--", "--wait", f"--output={logs}/%a"], cwd=self.folder, check=True,
                       capture_output=True)
        for task in range(3):
            self.assertRegex((logs / str(task)).read_text(), f"task {task}/3: [1-9]")
        files = [{path.name: path.read_bytes() for path in (self.folder / name).iterdir()} for name in ("here", out)]
        self.assertEqual(files[0], files[1])

        self.write("f.sh", 'case $1 in *Cl*) echo "no pose" >&2; exit 3;; esac; echo "${#1}"')
        self.config.update(initial_points=8, iterations=1)
        rounds = []
        for name, backend in (("here", "local"), (out, "slurm")):
            self.config["problem"] = {"name": "pool", "file": name, "shortlist": 100,
                                      "command": ["sh", "f.sh", "{smiles}"]}
            self.config["evaluator"] = {"backend": backend, **({"poll_seconds": 0.5} if backend == "slurm" else {})}
            self.finish(self.start("c.yaml", "--fresh"))
            rounds.append([(entry["points"], entry["values"]) for entry in self.rounds()])
        self.assertEqual(rounds[0], rounds[1])
        points, values = rounds[1][0]
        self.assertEqual(values, [None if "Cl" in smiles else len(smiles) for _, smiles in points])
        self.assertIn("no pose", self.reasons()[0])

    def test_the_script_uses_every_cpu_of_an_exclusive_node(self) -> None:
        self.write("c.yaml", "{problem: branin, algorithms: [random], iterations: 0}")
        script = [str(ROOT / "scripts/submit_experiment.sh"), "c.yaml", "--verbose"]
        log = Path(self.enterContext(tempfile.TemporaryDirectory())) / "log"
        subprocess.run([*script, "--", "--exclusive", "--wait", f"--output={log}"], cwd=self.folder, check=True,
                       capture_output=True)
        self.assertIn("threads: 8", log.read_text())


def main() -> int:
    os.environ["SOBER_PROGRAM"] = str(Path(sys.argv.pop(1)).resolve())
    os.environ["PATH"] += ":/usr/sbin"
    if reason := obstacle():
        print(f"No Slurm can be started: {reason}")
        return 1 if os.environ.get("SOBER_REQUIRE_SLURM") else 77
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with running_cluster():
        return 0 if unittest.main(exit=False, verbosity=2).result.wasSuccessful() else 1


if __name__ == "__main__":
    sys.exit(main())
