"""The command ends without taking its libraries apart. Nothing that matters may be cut short by that."""

import subprocess
import sys

from tests.scenes import ROOT

PROGRAM = """
import atexit, sys, threading, time
from gisrisk.runner.own_process import run_to_the_end

def main():
    atexit.register(print, "handler")
    threading.Thread(target=lambda: (time.sleep(0.2), print("thread"))).start()
    {last}

sys.exit(run_to_the_end(main))
"""


def python(*words):
    ended = subprocess.run([sys.executable, "-E", *words], capture_output=True, text=True, check=False, cwd=ROOT)
    return ended.returncode, ended.stdout.split()


def test_threads_and_exit_handlers_finish_and_the_status_is_kept():
    assert python("-c", PROGRAM.format(last="return 7")) == (7, ["thread", "handler"])
    assert python("-c", PROGRAM.format(last="raise SystemExit(5)")) == (5, ["thread", "handler"])


def test_a_program_that_runs_the_module_keeps_its_own_ending():
    code = """
import atexit, runpy, sys
atexit.register(print, "mine")
sys.argv = ["gisrisk", "vault-risk", "missing.gpkg", "-o", "never.gpkg"]
try:
    runpy.run_module("gisrisk", run_name="__main__")
except SystemExit as ended:
    print(ended.code)
"""
    assert python("-c", code) == (0, ["2", "mine"])
