"""A file that the encoder or the repackager made, and the register of the subtests that examine one."""
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .codestream import SOC, Codestream
from .container import Fields, Nitf
from .packets import Packet, read_packets

PROFILES = ("profile1", "npje", "epje", "tpje", "lpje", "spje")


@dataclass
class Product:
    """What was asked for. The properties tell what is there."""
    path: Path
    profile: str
    quality: str = "N"  # COMRAT's letter, or none for lossy.
    irep: str = "MONO"
    parsed: bool = False
    reduction: int = 0
    messages: str = ""  # Of the run that made it.

    @cached_property
    def is_nitf(self) -> bool:
        with open(self.path, "rb") as file:
            return file.read(2) != SOC

    @cached_property
    def nitf(self) -> Nitf:
        return Nitf(self.path.read_bytes())

    @cached_property
    def fields(self) -> Fields:
        return self.nitf.images[0].fields

    @cached_property
    def stream(self) -> Codestream:
        return Codestream(self.nitf.images[0].codestream if self.is_nitf else self.path.read_bytes())

    @cached_property
    def packets(self) -> list[list[Packet]]:
        return read_packets(self.stream)

    def tile_packets(self, tile: int) -> list[Packet]:
        return [p for part, packets in zip(self.stream.parts, self.packets) if part.isot == tile for p in packets]


Criteria = Callable[[Product], None]
Condition = Callable[[Product], object]
GENERATE_SUBTESTS: dict[int, tuple[Criteria, tuple[Condition, ...]]] = {}


def subtest(number: int, *conditions: Condition) -> Callable[[Criteria], Criteria]:
    """A subtest is run, and counted, only for a product that meets its conditions."""
    def register(criteria: Criteria) -> Criteria:
        GENERATE_SUBTESTS[number] = (criteria, conditions)
        return criteria
    return register


def applicable(product: Product) -> dict[int, Criteria]:
    return {number: criteria for number, (criteria, conditions) in sorted(GENERATE_SUBTESTS.items())
            if all(condition(product) for condition in conditions)}


def having(name: str) -> Condition:
    return lambda product: {name, f"tile:{name}"} & product.stream.marker_places()


def encoded_as(*profiles: str) -> Condition:
    return lambda product: product.profile in profiles


def in_nitf(product: Product) -> bool:
    return product.is_nitf
