"""Time and weigh a build of the whole book: ``python -m benchmarks.book_build [--record]``."""

import argparse
import contextlib
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

RESULTS = Path(__file__).parents[1] / "book" / "results" / "book_build.csv"


def resident_bytes(process: psutil.Process) -> int:
    """Add up the process and its kernels. Each counts the shared libraries, so this errs high."""
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measure() -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "evtlib", "build", "-o", f"{scratch}/site"]
        began, peak = time.monotonic(), 0
        with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as build:
            while build.poll() is None:
                peak = max(peak, resident_bytes(build))
                time.sleep(0.1)
            seconds, progress = time.monotonic() - began, build.stdout.read()
    if build.returncode:
        raise SystemExit("The build failed.")
    page, slowest = max(re.findall(r"(\S+) \((\d+) s\)", progress), key=lambda row: int(row[1]))
    rows = [
        ("The whole book, every notebook run", f"{seconds:.0f} s", "under 180 s"),
        ("Peak memory, all processes together", f"{peak / 1e6:.0f} MB", "under 1,000 MB"),
        (f"The slowest notebook ({page})", f"{slowest} s", "under 45 s"),
    ]
    return pd.DataFrame(rows, columns=["Measure", "Measured", "Target"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="rewrite the book's figures")
    record = parser.parse_args().record
    results = measure()
    print(results.to_string(index=False))
    if record:
        results.to_csv(RESULTS, index=False)


if __name__ == "__main__":
    main()
