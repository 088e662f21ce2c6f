"""Run every benchmark, each in a new process, and print the figures as Markdown."""

import subprocess
import sys
from pathlib import Path

for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if path.stem != "harness":
        subprocess.run([sys.executable, "-m", f"benchmarks.{path.stem}"], check=True)
