"""What a group is given, and how it is declared."""
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from .scenes import Scenes
from .timing import Command, Figure, Timer

SIDE = 4096
Figures = Iterator[Figure]


@dataclass
class Bench:
    timer: Timer
    scenes: Scenes
    threads: int

    def out(self, name: str) -> Path:
        return self.timer.out / name

    def ours(self, tool: str, source: Path, name: str, *options: object, isa: str = "") -> Command:
        return Command([tool, source, self.out(name), "-j", self.threads, *options], {"J2K_ISA": isa} if isa else {})

    def gdal(self, *words: object) -> dict[str, Command]:
        threads = str(self.threads)
        return {"GDAL": Command(words, {"GDAL_NUM_THREADS": threads, "OPJ_NUM_THREADS": threads})}


Group = Callable[[Bench], Figures]
GROUPS: dict[str, Group] = {}
HEADLINE: list[str] = []  # The groups of the first table and the chart.


def group(name: str, headline: bool = False) -> Callable[[Group], Group]:
    """Declares a function that yields figures, each with the least that it should be."""
    def declare(function: Group) -> Group:
        GROUPS[name] = function
        if headline:
            HEADLINE.append(name)
        return function
    return declare
