"""Searching a library. The work is in nitfkit_ingest, which is imported when it is first needed."""
from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._errors import RequestError
from ._source import Path

if TYPE_CHECKING:
    from datetime import date


def search(library: Path, *, lonlat: Sequence[float] | None = None, start: str | date | None = None,
           end: str | date | None = None, where: Mapping[str, object] | None = None) -> list[dict[str, Any]]:
    """The STAC items that `nitf-search` finds; `start` and `end` are its --from and --to. An item's image is at
    `item["assets"]["data"]["href"]`."""
    import pathlib

    from nitfkit_ingest.library import LibraryError
    from nitfkit_ingest.search import Query, items
    try:
        return items(pathlib.Path(library), Query(lonlat, start, end, where or ()))
    except LibraryError as error:
        raise RequestError(f"{os.fspath(library)}: {error}") from None
