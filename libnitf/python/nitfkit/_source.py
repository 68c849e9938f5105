"""Inputs, and the native objects that are open on one."""
import io
import os
import threading
from collections.abc import Mapping
from typing import IO, Any, NamedTuple, TypeAlias

from . import _core
from ._errors import InputOutputError, MissingFileError, RequestError, collect_warnings

Path: TypeAlias = str | os.PathLike[str]
Input: TypeAlias = Path | bytes | bytearray | memoryview | IO[bytes] | io.IOBase
Options: TypeAlias = dict[str, Any]

LIMITS = ("pixels", "tiles", "components", "packets", "box_depth", "tre_loop", "memory")

# A parent's connections. Closing them in a forked child would close them for the parent too.
_inherited: list[object] = []


def choice(option: str, value: str | None, *names: str) -> int | None:
    """The place of `value` among `names`, which are in the order of the C++ enumeration."""
    if value is None:
        return None
    plain = str(value).lower().replace("-", "")
    if plain not in names:
        raise RequestError(f"{option} is one of {', '.join(names)}, not {value!r}")
    return names.index(plain)


def profile_of(name: str | None) -> int | None:
    return choice("profile", name, "npje", "epje", "tpje", "lpje", "spje", "profile1")


def checked_limits(limits: Mapping[str, int] | None) -> Options:
    for name in limits or ():
        if name not in LIMITS:
            raise RequestError(f"there is no limit {name!r}; there are {', '.join(LIMITS)}")
    return dict(limits or {})


def _open_memory(data: bytes | bytearray | memoryview, options: Options) -> _core.Source:
    return _core.expand(_core.open_buffer(data), options)


class FileSystemPath(NamedTuple):
    """An fsspec file, in a form that another process can open again."""
    file_system: Any
    path: str

    @staticmethod
    def of(stream: object) -> "FileSystemPath | None":
        file_system, path = getattr(stream, "fs", None), getattr(stream, "path", None)
        is_plain = hasattr(file_system, "open") and isinstance(path, str) and not getattr(stream, "compression", None)
        return FileSystemPath(file_system, str(path)) if is_plain else None

    def open(self) -> Any:
        # A file system's connections and event loop belong to the process that made them; a copy makes its own.
        import pickle
        return pickle.loads(pickle.dumps(self.file_system)).open(self.path, "rb")


def _open_stream(stream: Any, options: Options) -> _core.Source:
    if isinstance(stream, io.TextIOBase) or not hasattr(stream, "read"):
        raise TypeError(f"a path, URL, bytes or binary file is needed, not {type(stream).__name__}")
    if not getattr(stream, "seekable", bool)():
        return _open_memory(stream.read(), options)
    lock, process = threading.Lock(), os.getpid()

    def read(offset: int, length: int) -> bytes:
        if os.getpid() != process:
            raise InputOutputError("a file object shares its position with the process that opened it, so it cannot be "
                                   "read after a fork; open it in this process, or pass a path or URL")
        parts = []
        with lock:
            stream.seek(offset)
            while length and (part := stream.read(length)):
                parts.append(part)
                length -= len(part)
        return b"".join(parts)

    # Not any object with a descriptor: that of a GzipFile, say, holds other bytes.
    plain = isinstance(getattr(stream, "raw", stream), io.FileIO) and type(stream).__module__ == "_io"
    if plain:
        stream.flush()
        return _core.expand(_core.open_descriptor(stream.fileno()), options)
    stream.seek(0, os.SEEK_END)
    return _core.expand(_core.open_callback(stream.tell(), read), options)


class Handle:
    """One input. A forked child opens its own images, as their caches may have been locked at the fork."""

    def __init__(self, given: Input, options: Options) -> None:
        self.given = given
        self.name: str | None = None
        self.remote = False
        self.path = b""
        """That of a local file, beside which its side files are."""
        if isinstance(given, (str, os.PathLike)):
            path = os.fsdecode(given)
            if "\0" in path:
                raise RequestError("a name cannot hold a null character")
            self.name = os.fsdecode(_core.public_name(os.fsencode(path)))
            self.remote = _core.is_url(os.fsencode(path))
            self.given = path if self.remote or given == "-" else os.path.join(os.getcwd(), path)
            self.path = b"" if self.remote or given == "-" else os.fsencode(self.given)
        self.options = {**options, "remote": self.remote, "path": self.path}
        self._source: _core.Source | None = self._open()
        self._images: dict[tuple[int, bool], _core.Image] = {}
        self._process = os.getpid()

    def _open(self) -> _core.Source:
        if isinstance(self.given, str):
            try:
                return _core.open_input(os.fsencode(self.given), self.options)
            except InputOutputError as error:
                is_missing = self.path and not os.path.exists(self.path)
                raise (MissingFileError if is_missing else InputOutputError)(f"{self.name}: {error}") from None
        if isinstance(self.given, (bytes, bytearray, memoryview)):
            return _open_memory(self.given, self.options)
        return _open_stream(self.given, self.options)

    def source(self) -> _core.Source:
        if self._source is None:
            raise RequestError("the file is closed")
        if self._process != os.getpid():
            _inherited.append((self._source, self._images, self.given))
            if where := FileSystemPath.of(self.given):
                self.given = where.open()
            if where or self.remote or isinstance(self.given, io.BytesIO):
                self._source = self._open()
            self._images, self._process = {}, os.getpid()
        return self._source

    def image(self, index: int, whole_stack: bool = False) -> _core.Image:
        source, key = self.source(), (index, whole_stack)
        if key not in self._images:
            self._images.setdefault(
                key, _core.open_image(source, {**self.options, "index": index, "whole_stack": whole_stack}))
        return self._images[key]

    def read(self, offset: int, length: int) -> bytes:
        data = bytearray(length)
        self.source().read_into(offset, data)
        return bytes(data)

    def is_file(self, path: Path) -> bool:
        try:
            if isinstance(self.given, str):
                return not self.remote and os.path.samefile(self.given, path)
            return os.path.samestat(os.fstat(getattr(self.given, "fileno")()), os.stat(path))
        except (OSError, ValueError, AttributeError):
            return False

    def close(self) -> None:
        if self._process != os.getpid():
            _inherited.append((self._source, self._images))
        self._source, self._images = None, {}

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self.given, (bytes, bytearray, memoryview)):
            return _reopen, (bytes(self.given), self.options)
        if where := FileSystemPath.of(self.given):
            return _reopen, (where, self.options)
        if not isinstance(self.given, str) or self.given == "-":
            raise TypeError("only what was opened from a path, a URL, bytes or an fsspec file can be pickled")
        return _reopen, (self.given, self.options)


def _reopen(given: Input | FileSystemPath, options: Options) -> Handle:
    with collect_warnings():
        return Handle(given.open() if isinstance(given, FileSystemPath) else given, options)
