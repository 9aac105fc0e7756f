"""Runs a few lines against the firmware in a process of their own, on either interpreter."""

import json
import os
import subprocess
from pathlib import Path

FIRMWARE = Path(__file__).parents[2] / "firmware"


def run(interpreter, source, given=None, options=(), cwd=None):
    """`source` finds its input in `given`, and leaves what it found in `result`. Both travel as JSON."""
    whole = f"import json, sys\ngiven = json.loads(sys.stdin.read())\n{source}\njson.dump(result, sys.stdout)"
    done = subprocess.run(
        [interpreter, *options, "-c", whole],
        input=json.dumps(given, ensure_ascii=False).encode(),
        capture_output=True,
        cwd=cwd,
        env={**os.environ, "MICROPYPATH": str(FIRMWARE), "PYTHONUTF8": "1"},
        timeout=120,
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-2000:]
    return json.loads(done.stdout)
