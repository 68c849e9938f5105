"""Where the work is done: on this machine's cores, or on a Dask cluster."""
import itertools
import os
import queue
import threading
from collections.abc import Generator
from typing import Any

import nitfkit

from .library import LibraryError
from .work import Outcome, Settings, Source, ingest, record_failure

IN_FLIGHT = 1024
Outcomes = Generator[Outcome, None, None]


def on_threads(sources: list[Source], settings: Settings, threads: int) -> Outcomes:
    """Copying, hashing and decoding all release the GIL. With fewer files than threads, each file gets several."""
    workers = max(1, min(threads, len(sources)))
    settings = settings._replace(open_options={**settings.open_options, "threads": -(-threads // workers)})
    waiting = sources[::-1]
    results: queue.SimpleQueue[Outcome | BaseException | None] = queue.SimpleQueue()

    def work() -> None:
        try:
            while waiting:
                try:
                    source = waiting.pop()
                except IndexError:
                    break
                results.put(ingest(source, settings))
        except BaseException as error:  # Not even a failure could be recorded.
            results.put(error)
        results.put(None)

    for _ in range(workers):
        threading.Thread(target=work, daemon=True).start()
    try:
        for _ in range(workers):
            while (result := results.get()) is not None:
                if isinstance(result, BaseException):
                    raise result
                yield result
    finally:
        waiting.clear()


def on_cluster(sources: list[Source], settings: Settings, address: str, timeout: float) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise LibraryError("--scheduler needs Dask: install python3-distributed") from None
    packages = os.path.dirname(os.path.dirname(nitfkit.__file__))

    # It travels as code and takes plain tuples, so a worker needs nothing installed if it can see `packages`.
    def task(source: tuple[Any, ...], given: tuple[Any, ...]) -> tuple[Any, ...] | str:
        import sys
        if packages not in sys.path:
            sys.path.append(packages)
        try:
            from nitfkit_ingest import work
            return tuple(work.ingest_remotely(work.Source(*source), work.Settings(*given)))
        except Exception as error:  # If it were raised, Dask would log the arguments, and so a URL's query.
            return str(error)

    try:
        client = distributed.Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LibraryError(f"cannot reach the scheduler: {error}") from None
    with client:
        if sources:
            try:
                client.wait_for_workers(1, timeout=timeout)
            except distributed.TimeoutError:
                raise LibraryError(f"the scheduler had no workers for {timeout:g} s; start `dask worker`") from None
        waiting, running, finished = iter(sources), {}, distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for source in itertools.islice(waiting, count):
                future = client.submit(task, tuple(source), tuple(settings), key=f"ingest-{os.urandom(8).hex()}")
                running[future] = source
                finished.add(future)

        submit(IN_FLIGHT)
        for future in finished:
            source = running.pop(future)
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = record_failure(source, "each worker that took it died", settings)
            except (Exception, distributed.CancelledError) as error:
                result = repr(error)
            if isinstance(result, str):
                raise LibraryError(f"the cluster failed on {source.name}: {result}")
            yield Outcome(*result)
            submit(1)
