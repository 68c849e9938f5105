#!/usr/bin/python3
"""Run the JITC JPEG 2000 test plan on the tools, and write report.html and report.json. A self-test only."""
import argparse
import shutil
import subprocess
import sys
from datetime import datetime, timezone
from pathlib import Path

from iso import ROOT
from jitc import report, suite
from jitc.trial import Case, Outcome, Setup

TOOLS = ("nitf-encode", "nitf-decode", "nitf-repack", "nitf-info", "nitf-validate")


def names_of(case: Case) -> set[str]:
    return {case.scenario, case.name, f"{case.scenario}/{case.name}"} | (
        {case.name.split()[0]} if not case.name.endswith("strip") else set())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="only these scenarios (14A), test cases (1l) or lines of --list")
    parser.add_argument("--large", action="store_true", help="also the cases of 1 GB and more; needs 25 GB of disk")
    parser.add_argument("--list", action="store_true", help="list the cases and stop")
    parser.add_argument("--bin", type=Path, default=ROOT / "build/bin", help="the folder of the tools")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="the folder with iso-15444-4/")
    parser.add_argument("--out", type=Path, default=ROOT / "build/conformance", help="the folder for the report")
    parser.add_argument("--scratch", type=Path, help="the folder for test files (default: TMPDIR)")
    parser.add_argument("-j", "--jobs", type=int, help="cases at a time (default: all cores)")
    options = parser.parse_args()
    if options.list:
        print("\n".join(f"{case.scenario}/{case.name}{' (large)' * case.large}" for case in suite.CASES))
        return 0
    if unknown := set(options.names).difference(*map(names_of, suite.CASES)):
        parser.error(f"no scenario or case is called {', '.join(sorted(unknown))}; see --list")
    chosen = [case for case in suite.CASES if (not options.names or names_of(case) & set(options.names))
              and (not case.large or options.large or (names_of(case) - {case.scenario}) & set(options.names))]
    programs = [*(options.bin / tool for tool in TOOLS), "opj_compress", "opj_decompress", "gdal_translate"]
    if missing := [str(program) for program in programs if not shutil.which(program)]:
        parser.error(f"cannot run {', '.join(missing)}; build the tools and install libopenjp2-tools and gdal-bin")

    outcomes = []
    for outcome in suite.run(chosen, Setup(options.bin.resolve(), options.data, options.scratch), options.jobs):
        outcomes.append(outcome)
        for check in outcome.checks:
            if check.failure is not None:
                print(f"FAIL {check.scenario}/{check.case}, subtest {check.subtest}: {check.failure}", flush=True)
    outcomes += [Outcome(case.scenario, case.name, skipped="it needs --large" if case.large else "it was not chosen")
                 for case in suite.CASES if case not in chosen]
    version = subprocess.run([options.bin / "nitf-info", "--version"], capture_output=True, text=True).stdout.strip()
    results = report.summarise(outcomes, version, f"{datetime.now(timezone.utc):%Y-%m-%d %H:%M} UTC")
    report.write(results, options.out)
    print("\n".join(f"{name}: {tally}" for name, tally in report.tallies(results)))
    print(f"The report is {options.out / 'report.html'}")
    return int(bool(results["failures"]))


if __name__ == "__main__":
    sys.exit(main())
