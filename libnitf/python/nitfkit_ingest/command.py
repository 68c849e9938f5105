"""The tool: progress, the summary and the exit status."""
import argparse
import contextlib
import os
import signal
import sys
import time
from collections import Counter

import nitfkit

from .arguments import parse
from .library import LibraryError
from .publish import publish
from .runners import on_cluster, on_threads
from .sources import Finder
from .terminal import printable
from .work import COPIES, Outcome, Settings, describe_again

BAR_WIDTH = 30
STATUSES = ("added", "updated", "duplicate", "unchanged", "skipped", "failed")


def say(subject: str, message: str) -> None:
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(clear + printable(f"nitf-ingest: {subject}: {message}"), file=sys.stderr)


class Report:
    def __init__(self, quiet: bool, verbose: bool) -> None:
        self.quiet, self.verbose = quiet, verbose
        self.bar = sys.stderr.isatty() and not quiet
        self.statuses: Counter[str] = Counter()
        self.damaged = self.invalid = 0
        self.start = self.drawn = time.monotonic()

    def add(self, outcome: Outcome, total: int) -> None:
        self.statuses[outcome.status] += 1
        self.damaged += outcome.damaged
        self.invalid += not outcome.valid
        if outcome.error:
            say(outcome.name, f"error: {outcome.error}")
        elif self.verbose:
            say(outcome.name, outcome.status)
        for warning in () if self.quiet else outcome.warnings:
            say(outcome.name, f"warning: {warning}")
        if self.bar and (time.monotonic() - self.drawn > 0.1 or self.statuses.total() == 1):
            self.drawn, done = time.monotonic(), self.statuses.total()
            print(f"\r\x1b[K[{'#' * (BAR_WIDTH * done // total):{BAR_WIDTH}}] {done} of {total} files, "
                  f"{done / (self.drawn - self.start):.1f} a second", end="", file=sys.stderr, flush=True)

    def finish(self, library: str, items: int) -> None:
        if self.bar:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        if self.quiet:
            return
        counts = [f"{self.statuses[status]} {status}" for status in STATUSES
                  if self.statuses[status] or status in ("added", "failed")]
        print(f"{self.statuses.total()} file(s) in {time.monotonic() - self.start:.1f} s: {', '.join(counts)}")
        if self.invalid or self.damaged:
            print(f"Catalogued with findings: {self.invalid} not valid, {self.damaged} damaged")
        print(printable(f"The library has {items} item(s): {os.path.join(library, 'index.html')}"), flush=True)

    def status(self) -> int:
        return 1 if self.statuses["failed"] else 3 if self.damaged else 0


def run(arguments: argparse.Namespace) -> int:
    copies = [kind for kind in COPIES if kind == arguments.reader or getattr(arguments, kind, False)]
    remote = "timeout", "retries", "header_file", "s3_endpoint", "s3_unsigned"
    opening = {"limits": dict(arguments.limit), "cache_bytes": 0, "check_version": not arguments.no_version_check,
               **{name: getattr(arguments, name) for name in remote}}
    ground = {name: getattr(arguments, name) for name in ("height", "dem", "dem_heights")}
    settings = Settings(
        os.path.realpath(arguments.library), os.urandom(8).hex(), arguments.sync, arguments.overwrite,
        copies, arguments.thumbnail, arguments.profile, arguments.deep, arguments.tre_path, opening, ground,
        bool(arguments.reader))
    for folder in settings.tre_paths:
        nitfkit.add_tre_definitions(folder)
    library, report = settings.library(), Report(arguments.quiet, arguments.verbose)
    with library.running():
        sources = Finder(settings.root, arguments.exclude, settings.open_options).find(arguments.sources)
        if arguments.scheduler:
            outcomes = on_cluster(sources, settings, arguments.scheduler, arguments.timeout)
        else:
            outcomes = on_threads(sources, settings, arguments.threads or len(os.sched_getaffinity(0)))
        try:
            with contextlib.closing(outcomes):
                for outcome in outcomes:
                    report.add(outcome, len(sources))
            outdated = publish(library)[1]
            for digest in outdated:
                report.add(describe_again(digest, settings), len(sources) + len(outdated))
        finally:  # An interrupted run still shows what it did.
            report.finish(arguments.library, publish(library)[0])
    return report.status()


def main() -> int:
    arguments = parse()
    stopped_by: int = signal.SIGINT

    def interrupt(number: int, _: object) -> None:
        nonlocal stopped_by
        stopped_by = number
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    try:
        return run(arguments)
    except (LibraryError, nitfkit.Error, OSError) as error:
        say(arguments.library, f"error: {error}")
        os._exit(1)  # Threads may be in native code, which must not see the interpreter shut down.
    except KeyboardInterrupt:
        say(arguments.library, "interrupted; run the same command to go on")
        signal.signal(stopped_by, signal.SIG_DFL)
        signal.raise_signal(stopped_by)
        return 1
