"""Segments, their fields and their TREs."""
import os
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from . import _core
from ._source import Handle, Path

Fields: TypeAlias = Mapping[str, Any]

TAG_AND_LENGTH = 11


def add_tre_definitions(folder: Path) -> None:
    """Reads the TRE definitions in a folder's XML files, for files that this process opens from now on."""
    _core.add_tre_definitions(os.fsencode(folder))


class Tres(Mapping[str, Fields]):
    """The TREs of a header, by tag: the fields of the first with that tag. A loop is a list. A TRE that has no
    definition, or does not fit it, has one field, CEDATA, which holds its bytes."""

    def __init__(self, handle: Handle, records: list[Fields]) -> None:
        self._handle = handle
        self._records: dict[str, list[Fields]] = {}
        for record in records:
            self._records.setdefault(record["tag"], []).append(record)

    def _fields(self, record: Fields) -> Fields:
        if record["fields"] is None:
            return {"CEDATA": self._handle.read(record["offset"] + TAG_AND_LENGTH, record["length"])}
        return MappingProxyType(record["fields"])

    def all(self, tag: str) -> list[Fields]:
        """Every TRE with this tag, in file order."""
        return [self._fields(record) for record in self._records.get(tag, ())]

    def __getitem__(self, tag: str) -> Fields:
        return self._fields(self._records[tag][0])

    def __iter__(self) -> Iterator[str]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __repr__(self) -> str:
        return f"<nitfkit.Tres {list(self)}>"


class Segment:
    """An image, graphic, label, text, DES or RES."""

    def __init__(self, handle: Handle, info: Fields) -> None:
        self._handle = handle
        self.info: Fields = info
        """All that `nitf-info --json` says of the segment."""

    @property
    def header(self) -> Fields:
        """The subheader, by the standard's names. Numbers are numbers, text is trimmed, a blank number is None."""
        return MappingProxyType(self.info["subheader"])

    @property
    def tres(self) -> Tres:
        return Tres(self._handle, self.info["tres"])

    @property
    def security(self) -> str | None:
        """The whole marking on one line. None if the file states none."""
        marking: str | None = self.info.get("security")
        return marking

    def data(self) -> bytes:
        """The segment's data, as stored."""
        return self._handle.read(self.info["data_offset"], self.info["data_length"])
