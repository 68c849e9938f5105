"""Finding the files."""
import fnmatch
import os
import re
import stat
from collections.abc import Iterator

import nitfkit

from .deliveries import Folder
from .library import Json
from .work import Source

URL = re.compile(r"(https?://)(?:[^/?#]*@)?([^?#]*)", re.IGNORECASE)


class Finder:
    """Follows links, visits each folder once, and stays out of the library."""

    def __init__(self, library: str, excluded: list[str], open_options: Json) -> None:
        self.excluded, self.open_options = excluded, open_options
        self.folders: dict[str, Folder] = {}
        status = os.stat(library)
        self.visited = {(status.st_dev, status.st_ino)}

    def find(self, operands: list[str]) -> list[Source]:
        """Side files come with their image, not on their own."""
        found = {source.location: source for operand in operands for source in self.named(operand)}
        claimed = {os.path.join(os.path.dirname(path), name) for path, source in found.items()
                   for name in source.beside}
        return [source for path, source in found.items() if path not in claimed]

    def is_excluded(self, name: str) -> bool:
        return any(fnmatch.fnmatch(name, pattern) for pattern in self.excluded)

    def side_files(self, path: str) -> tuple[str, ...]:
        folder, name = os.path.split(path)
        if folder not in self.folders:
            try:
                self.folders[folder] = Folder(os.listdir(folder))
            except OSError:
                self.folders[folder] = Folder([])
        return tuple(side for side in self.folders[folder].beside(name) if os.path.isfile(os.path.join(folder, side)))

    def objects(self, prefix: str) -> Iterator[Source]:
        """A store that cannot be listed may still serve the object itself."""
        try:
            listed = nitfkit._core.list_remote(prefix, self.open_options)
        except nitfkit.Error:
            listed = []
        for name, size, version in listed:
            if not self.is_excluded(name.rpartition("/")[2]):
                yield Source(name, name, is_found=name != prefix, version=f"{size} {version}")
        if not listed:
            yield Source(prefix, prefix)

    def named(self, operand: str) -> Iterator[Source]:
        if operand.lower().startswith("s3://"):
            yield from self.objects(operand)
        elif url := URL.match(operand):
            yield Source(operand, url[1] + url[2])
        elif operand == "-":
            yield Source(operand, "standard input")
        else:
            folder, name = os.path.split(operand)
            whole = os.path.isdir(operand)
            yield from self.walk(os.path.realpath(operand) if whole else os.path.join(os.path.realpath(folder), name))

    def walk(self, top: str) -> Iterator[Source]:
        waiting = [top]
        while waiting:
            path = waiting.pop()
            try:
                status = os.stat(path)
                if stat.S_ISREG(status.st_mode) or (path == top and stat.S_ISFIFO(status.st_mode)):
                    yield Source(path, path, beside=self.side_files(path), is_found=path != top)
                elif not stat.S_ISDIR(status.st_mode):
                    yield Source(path, path, "it is not a regular file")
                elif (status.st_dev, status.st_ino) not in self.visited:
                    self.visited.add((status.st_dev, status.st_ino))
                    waiting += [os.path.join(path, name) for name in sorted(os.listdir(path), reverse=True)
                                if not self.is_excluded(name)]
            except OSError as error:
                yield Source(path, path, error.strerror or str(error))
