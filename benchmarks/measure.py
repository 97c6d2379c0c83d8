"""What the benchmarks share: whole processes with their time and memory, and Markdown tables."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import get_context
from pathlib import Path
from threading import Thread
from typing import Any

import psutil

GRAPHS = Path(os.environ.get("PMGP_GRAPHS", Path(__file__).parents[2] / "shared" / "graphs"))
PMGP = (sys.executable, "-m", "pmgp_cli")


@dataclass
class Phase:
    started: float
    seconds: float = 0
    python_megabytes: float = 0
    spark_megabytes: float = 0  # the JVM and its Python workers


@dataclass
class Measured:
    """A process that has ended. A phase begins with each line of its log that is not indented."""

    seconds: float = 0
    first_answer: float = 0  # the seconds until a line of the output held the awaited word
    output: str = ""
    phases: dict[str, Phase] = field(default_factory=dict)

    @property
    def json(self) -> Any:
        return json.loads(self.output)

    @property
    def megabytes(self) -> float:
        return max(phase.python_megabytes for phase in self.phases.values())


def measure(*command: object, watch_memory: bool = False, answer: str = "") -> Measured:
    started = time.perf_counter()
    measured, log = Measured(phases={"Start": Phase(started)}), []
    pipe = subprocess.PIPE
    with subprocess.Popen(list(map(str, command)), stdout=pipe, stderr=pipe, text=True) as process:
        assert process.stdout is not None

        def follow_log() -> None:
            for line in process.stderr or ():
                log.append(line)
                if not line.startswith(" "):
                    measured.phases.setdefault(line.strip(), Phase(time.perf_counter()))

        threads = [Thread(target=follow_log)]
        threads += [Thread(target=_watch_memory, args=(process, measured))] * watch_memory
        for thread in threads:
            thread.start()
        lines = []
        for line in process.stdout:
            lines.append(line)
            if answer in line and not measured.first_answer:
                measured.first_answer = time.perf_counter() - started
        measured.output = "".join(lines)
        process.wait()
        ended = time.perf_counter()
        for thread in threads:
            thread.join()
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{''.join(log[-20:])}")
    measured.seconds = ended - started
    for phase in reversed(measured.phases.values()):
        phase.seconds, ended = ended - phase.started, phase.started
    return measured


def _watch_memory(process: "subprocess.Popen[str]", measured: Measured) -> None:
    """Resident memory, five times a second."""
    python, spark, samples = psutil.Process(process.pid), list[psutil.Process](), 0
    while process.returncode is None:
        with suppress(psutil.NoSuchProcess):
            if samples % 10 == 0:
                jvms = [child for child in python.children() if child.name() == "java"]
                spark = [*jvms, *(worker for jvm in jvms for worker in jvm.children(True))]
            phase = list(measured.phases.values())[-1]
            phase.python_megabytes = max(phase.python_megabytes, python.memory_info().rss / 1e6)
            theirs = sum(part.memory_info().rss for part in spark) / 1e6
            phase.spark_megabytes = max(phase.spark_megabytes, theirs)
        samples += 1
        time.sleep(0.2)


def within(seconds: float, work: Any, *arguments: Any) -> Any:
    """`work(*arguments)` in a process of its own; None if it takes longer."""
    context = get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sending.send(work(*arguments)))
    process.start()
    sending.close()
    try:
        return receiving.recv() if receiving.poll(seconds) else None
    finally:
        process.kill()
        process.join()


def graph_files(folder: str, pattern: str = "*") -> list[Path]:
    files = sorted((GRAPHS / folder).glob(pattern), key=lambda path: path.name.lower())
    if not files:
        sys.exit(f"There are no graphs in {GRAPHS / folder}. Set PMGP_GRAPHS to their folder.")
    return files


def name_of(path: Path) -> str:
    return path.name.removesuffix(".gz").rpartition(".")[0]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
