"""The last published figures of each instruction set, and the tables that are made from them."""
import json
import platform
import re
import subprocess
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from .timing import BUILD, Figure

FOLDER = Path(__file__).parent / "results"
TITLES = {"avx2": "AVX2", "avx512": "AVX-512"}
# /proc/cpuinfo of a virtual machine often says only "AMD EPYC". The last model of each range, by family.
ZEN = {23: {47: "Zen", 255: "Zen 2"}, 25: {15: "Zen 3", 31: "Zen 4", 95: "Zen 3", 255: "Zen 4"}, 26: {255: "Zen 5"}}


def processor() -> dict[str, str]:
    return dict(re.findall(r"^(.*?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.M))


def machine(threads: int) -> str:
    facts = processor()
    models = ZEN.get(int(facts.get("cpu family", 0)), {})
    core = next((f" ({name})" for last, name in models.items() if int(facts["model"]) <= last), "")
    return f"{facts.get('model name', platform.machine())}{core}, {threads} threads"


def our_version() -> str:
    return subprocess.check_output([BUILD / "bin/nitf-info", "--version"], text=True).split()[-1]


@dataclass
class Record:
    machine: str
    version: str
    peers: dict[str, str] = field(default_factory=dict)
    groups: dict[str, list[Figure]] = field(default_factory=dict)

    @staticmethod
    def load(isa: str) -> "Record":
        saved = json.loads((FOLDER / f"{isa}.json").read_text())
        groups = {name: [Figure(**figure) for figure in figures] for name, figures in saved.pop("groups").items()}
        return Record(**saved, groups=groups)

    def save(self, isa: str) -> None:
        """Keeps the other groups of the last record, if its machine and all its versions are the same."""
        last = Record.load(isa)
        same_peers = all(last.peers.get(name, number) == number for name, number in self.peers.items())
        if (last.machine, last.version) == (self.machine, self.version) and same_peers:
            self.peers, self.groups = last.peers | self.peers, last.groups | self.groups
        (FOLDER / f"{isa}.json").write_text(json.dumps(asdict(self), indent=1) + "\n")

    def setting(self) -> str:
        peers = ", ".join(f"{name} {number}" for name, number in sorted(self.peers.items()))
        return f"nitfkit {self.version} on {self.machine}; {peers}"

    def figures(self, groups: Sequence[str]) -> dict[str, Figure]:
        return {figure.work: figure for name in groups for figure in self.groups.get(name, [])}


def table(avx2: Record, avx512: Record, groups: Sequence[str]) -> str:
    lines = ["| Work | nitfkit | Peers | Target | AVX2 | AVX-512 |", "|---|---|---|---|---|---|"]
    for name in groups:
        first, beside = avx2.figures([name]), avx512.figures([name])
        for work in first | beside:
            row = first[work].row() if work in first else f"| {work} |  |  |  |  |"
            lines.append(f"{row} {beside[work].text() if work in beside else ''} |")
    return "\n".join(lines)


def fill(page: Path, name: str, text: str) -> None:
    """Replaces what lies between <!-- name --> and the next <!-- end -->."""
    before, mark, rest = page.read_text().partition(f"<!-- {name} -->\n")
    page.write_text(f"{before}{mark}\n{text}\n\n{rest[rest.index('<!-- end -->'):]}")
