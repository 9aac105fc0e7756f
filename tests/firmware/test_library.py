"""The decoder as a library: its example, and the files that mip installs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import grimp

import eewbox
from support.rig import Rig

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "decode.py"
PACKAGE = json.loads((ROOT / "package.json").read_text())
PRINTED = b"Intensity 5+ in 20 s"


def test_the_package_holds_exactly_what_the_decoder_imports():
    graph = grimp.build_graph("eewbox", exclude_type_checking_imports=True, cache_dir=None)
    public = {"eewbox", "eewbox.framing", "eewbox.telegram"}
    needed = public.union(*map(graph.find_upstream_modules, public))
    paths = sorted(
        "eewbox/__init__.py" if name == "eewbox" else name.replace(".", "/") + ".py" for name in needed
    )
    assert {"version": eewbox.__version__, "urls": [[path, f"firmware/{path}"] for path in paths]} == PACKAGE


def test_the_example_runs_on_cpython_with_no_other_package():
    environment = os.environ | {"PYTHONPATH": str(ROOT / "firmware")}
    assert subprocess.check_output([sys.executable, "-S", EXAMPLE], env=environment).strip() == PRINTED


def test_the_example_runs_on_micropython_with_only_what_mip_installs(micropython, tmp_path):
    with Rig(micropython, tmp_path, files={"main.py": b""}) as rig:
        install = ["connect", rig.port, "mip", "--target", "lib", "install", "./package.json"]
        subprocess.run([sys.executable, "-m", "mpremote", *install], cwd=ROOT, check=True, timeout=120)
    environment = os.environ | {"MICROPYPATH": str(rig.flash / "lib")}
    assert subprocess.check_output([micropython, EXAMPLE], cwd=tmp_path, env=environment).strip() == PRINTED
