"""The library on disk.

Nothing in it but the index is edited in place. Work is done in a run's own folder under tmp/ and then renamed, so a
run that is killed, or that races another, leaves only whole files and whole items.
"""
import contextlib
import errno
import fcntl
import filecmp
import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

FORMAT, VERSION = "nitfkit-library", 1
CHANGED = "changed-"
Json: TypeAlias = dict[str, Any]


class LibraryError(Exception):
    pass


def read_json(path: Path) -> Json | None:
    """None if it is absent, or was cut short by a power failure."""
    try:
        value = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    return value if isinstance(value, dict) else None


def to_json(value: object) -> bytes:
    return json.dumps(value, allow_nan=False).encode() + b"\n"


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class Library:
    """As one run sees it. `run` names that run's folder; `sync` waits for the disk at each step."""

    def __init__(self, root: Path, run: str, sync: bool) -> None:
        self.root, self.scratch, self.sync = root, root / "tmp" / run, sync

    def item_folder(self, digest: str) -> Path:
        return self.root / "items" / digest[:2] / digest

    def record_path(self, source: str) -> Path:
        return self.root / "sources" / f"{hashlib.sha256(os.fsencode(source)).hexdigest()[:32]}.json"

    @contextlib.contextmanager
    def changing(self, name: str) -> Iterator[None]:
        """Leaves word for the index that an item's folder or a record, of this name, has changed. It does so before, in
        case this run is killed, and after, in case another has taken the word up meanwhile."""
        (self.root / "tmp" / f"{CHANGED}{name}").touch()
        try:
            yield
        finally:
            (self.root / "tmp" / f"{CHANGED}{name}").touch()

    def write_record(self, source: str, record: Json | None) -> None:
        path = self.record_path(source)
        if read_json(path) == record:
            return
        with self.changing(path.name):
            if record:
                self.write(path, to_json(record))
            else:
                path.unlink(missing_ok=True)

    def temporary(self) -> Path:
        return self.scratch / os.urandom(8).hex()

    @contextlib.contextmanager
    def workspace(self) -> Iterator[Path]:
        folder = self.temporary()
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def place(self, new: Path, path: Path) -> bool:
        """Renames a file over any other, or a folder unless another run was first."""
        if self.sync:
            for part in [*(new.iterdir() if new.is_dir() else ()), new]:
                flush(part)
        try:
            new.replace(path)
        except OSError as error:
            if error.errno in (errno.ENOTEMPTY, errno.EEXIST):
                return False
            raise
        if self.sync:
            flush(path.parent)
            flush(path.parent.parent)
        return True

    def write(self, path: Path, data: bytes) -> None:
        with contextlib.suppress(FileNotFoundError):
            if path.read_bytes() == data:
                return
        new = self.temporary()
        new.write_bytes(data)
        self.place(new, path)

    def write_parts(self, path: Path, parts: Iterable[bytes]) -> None:
        """For a file that may be too large to hold."""
        new = self.temporary()
        with new.open("wb") as file:
            file.writelines(parts)
        if path.exists() and filecmp.cmp(new, path, shallow=False):
            new.unlink()
        else:
            self.place(new, path)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """For changing what runs share. The kernel releases the lock of a run that is killed."""
        (self.root / "tmp").mkdir(exist_ok=True)
        with open(self.root / "tmp" / "lock", "ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def check(self) -> None:
        names = set(os.listdir(self.root)) - {"lost+found"}
        if "library.json" not in names:
            # Another run may be making the library just now.
            if not names or (names == {"tmp"} and "lock" in (os.listdir(self.root / "tmp") or ["lock"])):
                return
            if not (self.root / "library.json").exists():
                raise LibraryError("this folder holds other files and is not a library; name a new or empty folder")
        stamp = read_json(self.root / "library.json") or {}
        if stamp.get("format") != FORMAT:
            raise LibraryError("library.json is not that of a nitfkit library")
        if stamp.get("version") != VERSION:
            raise LibraryError(f"the library has format version {stamp.get('version')}, and this release writes "
                               f"version {VERSION}; use a newer nitf-ingest")

    def remove_dead_runs(self) -> None:
        for folder in (self.root / "tmp").iterdir():
            if not folder.is_dir():
                continue
            with contextlib.suppress(OSError), open(folder / "alive", "ab") as alive:
                fcntl.flock(alive, fcntl.LOCK_EX | fcntl.LOCK_NB)
                # Its Dask workers may live on. Renamed first, a half-removed item cannot be placed by one of them.
                shutil.rmtree(folder.rename(folder.with_name(os.urandom(8).hex())), ignore_errors=True)

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """Makes the library if need be, and gives this run its folder."""
        if self.root.is_file():
            raise LibraryError("this is a file; the last operand names the library's folder")
        self.root.mkdir(parents=True, exist_ok=True)
        self.check()
        with self.locked():
            self.remove_dead_runs()
            self.scratch.mkdir()
            alive = open(self.scratch / "alive", "ab")
            fcntl.flock(alive, fcntl.LOCK_EX)
            if not (self.root / "library.json").exists():
                self.write(self.root / "library.json", to_json({"format": FORMAT, "version": VERSION}))
            for name in "items", "sources":
                (self.root / name).mkdir(exist_ok=True)
        try:
            yield
        finally:
            alive.close()
            with self.locked():
                self.remove_dead_runs()
