"""Time nitfkit beside its peers in one run, and print a table of ratios. Run it on idle cores."""
import argparse
import importlib
import os
import pkgutil
import tempfile
from pathlib import Path

from . import chart, groups, peers
from .bench import GROUPS, HEADLINE, Bench
from .record import TITLES, Record, fill, machine, our_version, processor, table
from .scenes import Scenes
from .timing import ROOT, Timer

NEEDED_FLAGS = {"avx2": "avx2", "avx512": "avx512_vbmi2", "neon": "asimd"}


def named_groups(name: str) -> list[str]:
    if name == "headline":
        return HEADLINE
    return [group for group in GROUPS if f"{group}-".startswith(f"{name}-")]


def parse_arguments() -> argparse.Namespace:
    facts = processor()
    flags = facts.get("flags", facts.get("Features", "")).split()
    isas = [isa for isa, flag in NEEDED_FLAGS.items() if flag in flags] + ["scalar"]
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark", description=__doc__,
        epilog="The newest peers are taken from PATH, CONDA_PREFIX and the prefixes in NITFKIT_PEERS.")
    parser.add_argument("groups", nargs="*", metavar="GROUP",
                        help=f"headline, or any of {', '.join(GROUPS)}, or a name's first words; by default all")
    parser.add_argument("--isa", choices=isas, default=os.environ.get("J2K_ISA") or isas[0],
                        help="our instruction set (default: %(default)s)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3, help="the least number of runs of each command")
    parser.add_argument("--scene", type=Path, help="imagery of up to 11 bits to use; its first band is mirrored out")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the files here, and reuse those that exist")
    parser.add_argument("--publish", action="store_true", help="rewrite docs/performance.md's tables and the chart")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="draw this run's headline figures")
    arguments = parser.parse_args()
    for name in arguments.groups:
        if not named_groups(name):
            parser.error(f"there is no group {name}")
    if arguments.isa not in isas:
        parser.error(f"this processor has no {arguments.isa}")
    if (arguments.publish or arguments.chart) and (arguments.isa not in TITLES or arguments.scene):
        parser.error("the tables and the chart are of the usual scene, with avx2 or avx512")
    return arguments


def measure(arguments: argparse.Namespace) -> Record:
    os.environ["J2K_ISA"] = arguments.isa
    record = Record(machine(arguments.threads), our_version(), peers.used)
    with tempfile.TemporaryDirectory(prefix="nitfkit-benchmark-") as temporary:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        timer = Timer(Path(temporary) / "out", arguments.runs)
        bench = Bench(timer, Scenes(folder, arguments.scene), arguments.threads)
        print("| Work | nitfkit | Peers | Target | Figure |\n|---|---|---|---|---|")
        for name in dict.fromkeys(group for asked in arguments.groups for group in named_groups(asked)) or GROUPS:
            for figure in GROUPS[name](bench):
                print(figure.row(), flush=True)
                record.groups.setdefault(name, []).append(figure)
    print(f"\n{arguments.isa}: {record.setting()}")
    return record


def publish() -> None:
    records = {isa: Record.load(isa) for isa in TITLES}
    page = ROOT / "docs/performance.md"
    fill(page, "settings", "\n".join(f"- **{TITLES[isa]}:** {record.setting()}." for isa, record in records.items()))
    fill(page, "headline", table(records["avx2"], records["avx512"], HEADLINE))
    fill(page, "others", table(records["avx2"], records["avx512"], [name for name in GROUPS if name not in HEADLINE]))
    (ROOT / "docs/speed.svg").write_text(chart.svg(records, HEADLINE))


def main() -> None:
    for module in pkgutil.iter_modules(groups.__path__):
        importlib.import_module(f"{groups.__name__}.{module.name}")
    arguments = parse_arguments()
    record = measure(arguments)
    if arguments.chart:
        records = {isa: record if isa == arguments.isa else Record.load(isa) for isa in TITLES}
        arguments.chart.write_text(chart.svg(records, HEADLINE))
    if arguments.publish:
        record.save(arguments.isa)
        publish()


if __name__ == "__main__":
    main()
