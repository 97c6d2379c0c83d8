"""The waits that a new user meets, beside another version: `python -m benchmarks.waits -h`."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.flow import loaded, own_homes
from benchmarks.measure import PMGP, Measured, graph_files, measure, name_of, print_table
from neo4j_plugin.server.local import LocalServer
from pmgp_core.runtime import folders

Checkouts = dict[str, Path]  # by the version's name; the other version comes last

# Every folder in which an install or a demo keeps something for the next.
_HOMES = ("PMGP_HOME", "PMGP_CACHE", "PREFECT_HOME", "M2_REPO", "PIP_CACHE_DIR", "XDG_CACHE_HOME")
_NOT_ON_A_NEW_MACHINE = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR", "UV_CACHE_DIR")


def _pmgp(checkout: Path, cache: Path) -> tuple[str, ...]:
    return ("env", "-C", str(checkout), "PYTHONPATH=.:flows", f"PMGP_CACHE={cache}", *PMGP)


def _print_beside(title: str, checkouts: Checkouts, rows: dict[str, list[float]]) -> None:
    """Print each version's seconds, and this one's share of the other's."""
    is_beside = len(checkouts) > 1
    header = ["", *checkouts, *["share"] * is_beside]
    lines = ([name, *row, *[row[0] / row[-1]] * is_beside] for name, row in rows.items())
    print_table(f"{title}, in seconds", header, lines)


def first_solve(folder: Path, checkouts: Checkouts, rounds: int) -> None:
    """`solve` with no compiled kernel. All of the first graph's subgraphs are small."""
    rows = {}
    for file in (*graph_files("social", "email-Enron*"), *graph_files("social", "facebook*")):
        runs = defaultdict[str, list[Measured]](list)
        for _ in range(rounds):
            for name, checkout in checkouts.items():
                command = _pmgp(checkout, Path(tempfile.mkdtemp(dir=folder)))
                runs[name].append(measure(*command, "solve", file.resolve(), "--json"))
        assert len({run.json["size"] for some in runs.values() for run in some}) == 1
        rows[name_of(file)] = [median(run.seconds for run in some) for some in runs.values()]
    _print_beside("The first solve", checkouts, rows)


def demo(folder: Path, checkouts: Checkouts, rounds: int) -> None:
    """`make demo` in a new copy of the checkout, with nothing installed, fetched or compiled."""
    runs = defaultdict[str, list[Measured]](list)
    for _ in range(rounds):
        for name, checkout in checkouts.items():
            with tempfile.TemporaryDirectory(dir=folder) as machine:
                runs[name].append(_demo_on_a_new_machine(checkout, Path(machine)))
    rows = {
        "until the answer": [median(run.first_answer for run in some) for some in runs.values()],
        "until the end": [median(run.seconds for run in some) for some in runs.values()],
    }
    _print_beside("`make demo` on a new machine", checkouts, rows)
    for name, some in runs.items():
        stages = ([line, phase.seconds] for line, phase in some[-1].phases.items())
        print_table(f"Stages of {name}", ["from the line", "s"], stages)


def _demo_on_a_new_machine(checkout: Path, machine: Path) -> Measured:
    copy, listing = machine / "checkout", ("git", "ls-files", "-z", "-co", "--exclude-standard")
    for name in subprocess.check_output(listing, cwd=checkout, text=True).split("\0"):
        if (checkout / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(checkout / name, copy / name)
    homes = [f"{name}={machine / name}" for name in _HOMES]
    unset = [f"--unset={name}" for name in _NOT_ON_A_NEW_MACHINE]
    python = f"PYTHON={Path(sys.executable).resolve()}"
    try:
        return measure("env", "-C", copy, *unset, *homes, "make", "demo", python, answer="proven")
    finally:
        LocalServer(machine / "PMGP_HOME").stop()


def dry_run(folder: Path, checkouts: Checkouts, rounds: int) -> None:
    """`run --dry-run --engine local` and `solve` of one graph, once the kernels are compiled."""
    [file] = graph_files("social", "facebook*")
    seconds = defaultdict[tuple[str, str], list[float]](list)
    asked = {
        "dry run": ("run", "--dry-run", "--engine", "local"),
        "solve": ("solve", file.resolve()),
    }
    with loaded(file, folder / "dry"):
        for _ in range(1 + 5 * rounds):
            for name, checkout in checkouts.items():
                for title, arguments in asked.items():
                    command = _pmgp(checkout, folders.cache())
                    seconds[name, title].append(measure(*command, *arguments).seconds)
    # The first round pays for what happens only once.
    times = {name: [median(seconds[name, title][1:]) for title in asked] for name in checkouts}
    rows = ([name, dry, solve, dry / solve] for name, (dry, solve) in times.items())
    print_table(f"A dry run of {name_of(file)}, in seconds", ["", *asked, "ratio"], rows)


def main() -> None:
    parts = {"first-solve": first_solve, "demo": demo, "dry-run": dry_run}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another version")
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--rounds", type=int, default=1, help="take the median of so many")
    settings = parser.parse_args()
    checkouts = {"this version": Path(__file__).parents[1]}
    if other := settings.beside:
        checkouts[other.resolve().name] = other.resolve()
    with own_homes() as scratch:
        for name in settings.only or parts:
            parts[name](scratch, checkouts, settings.rounds)


if __name__ == "__main__":
    main()
