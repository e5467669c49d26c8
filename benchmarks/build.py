"""Times `make book` from nothing built: the last commit against another revision, in one run."""

import argparse
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def timed_build(folder: Path, cache: Path) -> tuple[float, float]:
    """Return the wall and CPU seconds of `make book` with no `_build` and an empty font cache."""
    subprocess.run(["git", "clean", "-qfdx", "_build"], cwd=folder, check=True)
    ours = ("BOOK_", "MAKE", "VENV")
    variables = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    variables["MPLCONFIGDIR"] = tempfile.mkdtemp(dir=cache)
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(["make", "book"], cwd=folder, env=variables, capture_output=True)
    if done.returncode:
        raise SystemExit(f"make book failed:\n{(done.stdout + done.stderr).decode()[-3000:]}")
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", help="the git revision to compare with")
    parser.add_argument("--rounds", type=int, default=1, help="builds of each, once installed")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "old"), Path(scratch, "new")]
        for folder, revision in zip(folders, (arguments.revision, "HEAD"), strict=True):
            find = ["git", "rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}"]
            commit = subprocess.run(find, cwd=ROOT, capture_output=True, text=True).stdout.strip()
            if not commit:
                parser.error(f"{revision} is not a revision of this repository")
            subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
            subprocess.run(["git", "checkout", "-q", commit], cwd=folder, check=True)
        print(f"| `make book`, {os.cpu_count()} cores | {arguments.revision} | HEAD | Ratio |")
        print("|---|---|---|---|", flush=True)
        for case in ["With the install", *["Already installed"] * arguments.rounds]:
            old, new = (timed_build(folder, Path(scratch)) for folder in folders)
            times = " | ".join(f"{wall:.0f} s (CPU {cpu:.0f} s)" for wall, cpu in (old, new))
            print(f"| {case} | {times} | {new[0] / old[0]:.0%} |", flush=True)


if __name__ == "__main__":
    main()
