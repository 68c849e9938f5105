"""Running commands side by side."""
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import peers

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("NITFKIT_BUILD", ROOT / "build"))


@dataclass(frozen=True)
class Command:
    words: Sequence[object]
    env: Mapping[str, str] = field(default_factory=dict)

    def resolved(self) -> list[str]:
        name, *rest = (str(word) for word in self.words)
        return [str(BUILD / "bin" / name) if name.startswith("nitf-") else peers.find(name), *rest]

    def run(self) -> float:
        """Whole-process wall time in seconds."""
        words = self.resolved()
        environment = {**os.environ, "GDAL_PAM_ENABLED": "NO", **self.env}
        quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
        start = time.perf_counter()
        _, status = os.waitpid(os.posix_spawn(words[0], words, environment, file_actions=quiet), 0)
        seconds = time.perf_counter() - start
        if status != 0:
            message = subprocess.run(words, env=environment, capture_output=True, text=True).stderr
            raise SystemExit(f"benchmark: {' '.join(words)} failed: {message}")
        return seconds


@dataclass(frozen=True)
class Figure:
    """A ratio to a peer, or with no peer a measurement in `unit`."""
    work: str
    value: float
    target: float | None = None
    at_most: bool = False
    unit: str = "x"
    ours: float | None = None
    peers: Mapping[str, float] = field(default_factory=dict)

    def missed(self) -> bool:
        return self.target is not None and (self.value > self.target if self.at_most else self.value < self.target)

    def text(self) -> str:
        return f"{self.value:.{2 if self.unit in (' dB', ' s') or self.value < 1 else 1}f}{self.unit}"

    def row(self) -> str:
        ours = f"{1000 * self.ours:.1f} ms" if self.ours else ""
        theirs = ", ".join(f"{name} {1000 * seconds:.1f} ms" for name, seconds in self.peers.items())
        target = "" if self.target is None else f"{'at most ' if self.at_most else ''}{self.target:g}{self.unit}"
        verdict = " (missed)" if self.missed() else ""
        return f"| {self.work} | {ours} | {theirs} | {target}{verdict} | {self.text()} |"


class Timer:
    """Every run writes into `out`, which is emptied first, so that no run pays for replacing a file."""

    def __init__(self, out: Path, runs: int) -> None:
        self.out, self.runs = out, runs

    def run(self, command: Command) -> float:
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        return command.run()

    def once(self, command: Command) -> tuple[float, int]:
        """Seconds, and peak memory in bytes. A child of this process would count this process's memory as its own."""
        report = self.out.with_name("memory")
        seconds = self.run(Command(["time", "-f", "%M", "-o", report, *command.resolved()], command.env))
        return seconds, 1024 * int(report.read_text())

    def in_turn(self, commands: Sequence[Command]) -> list[float]:
        """The median time of each. They take turns, so that a slow spell of the machine falls on all alike.
        Short commands get more turns: they vary more and cost less."""
        rounds: list[list[float]] = []
        enough = time.perf_counter() + self.runs
        while len(rounds) < self.runs or (time.perf_counter() < enough and len(rounds) < 10 * self.runs):
            rounds.append([self.run(command) for command in commands])
        return [statistics.median(times) for times in zip(*rounds)]

    def seconds(self, command: Command) -> float:
        return self.in_turn([command])[0]

    def compare(self, work: str, target: float | None, ours: Command, rivals: Mapping[str, Command]) -> Figure:
        """How many times faster we are than the fastest rival."""
        mine, *theirs = self.in_turn([ours, *rivals.values()])
        return Figure(work, min(theirs) / mine, target, ours=mine, peers=dict(zip(rivals, theirs)))
