"""Ingesting one file. It may run twice, or in two places at once, to the same effect."""
import hashlib
import os
import stat
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from urllib.parse import unquote

import nitfkit

from . import deliveries, stac
from .library import Json, Library, read_json, to_json
from .terminal import readable

BUFFER_BYTES, REMOTE_BYTES = 1 << 19, 1 << 24
SMALLEST_REDUCTION = 256
COPIES = {"epje": "EPJE copy", "rset": "R-set", "gdal": "copy for GDAL"}

_defined: set[str] = set()


class Settings(NamedTuple):
    root: str
    run: str
    sync: bool
    overwrite: bool
    copies: list[str]
    thumbnail: int
    profile: str | None
    deep: bool
    tre_paths: list[str]
    open_options: Json
    ground: Json
    for_gdal: bool

    def library(self) -> Library:
        return Library(Path(self.root), self.run, self.sync)


class Source(NamedTuple):
    location: str
    name: str
    """What may be shown and stored: a URL has no credentials or query."""
    error: str = ""
    """Why it cannot be read, if that is already known."""
    beside: tuple[str, ...] = ()
    """The names of its side files."""
    is_found: bool = False
    """It was found in a folder, not named by the user."""
    version: str = ""
    """What changes when an object in a store does."""


class Outcome(NamedTuple):
    name: str
    status: str
    """added, duplicate, unchanged, updated, skipped or failed."""
    error: str = ""
    warnings: tuple[str, ...] = ()
    damaged: bool = False
    valid: bool = True


def signature(source: Source) -> list[Any] | None:
    """What changes when a regular file or its side files do. Most URLs, and pipes, have none."""
    if not os.path.isabs(source.location):
        return [source.version] if source.version else None
    folder = os.path.dirname(source.location)
    statuses = [os.stat(source.location), *(os.stat(os.path.join(folder, name)) for name in source.beside)]
    numbers = [number for status in statuses for number in (status.st_size, status.st_mtime_ns, status.st_ctime_ns)]
    return numbers if stat.S_ISREG(statuses[0].st_mode) else None


def is_plainly_no_imagery(source: Source, settings: Settings) -> bool:
    """What the user names, or what is named as imagery, never is."""
    if not source.is_found:
        return False
    if not os.path.isabs(source.location):
        return not deliveries.is_named_as_image(source.name, b"") and not opens(source, settings)
    with open(source.location, "rb") as file:
        start = file.read(8)
    if start.startswith(deliveries.IMAGE_STARTS) or deliveries.is_named_as_image(source.name, start):
        return False
    return not deliveries.compression_of(start)[0] or not opens(source, settings)


def opens(source: Source, settings: Settings) -> bool:
    """False only if it is of no format that a library takes."""
    try:
        with nitfkit.collect_warnings():
            start = nitfkit._source.Handle(source.location, settings.open_options).read(0, 8)
    except (nitfkit.MalformedError, nitfkit.LimitError):
        return False
    return start.startswith(deliveries.IMAGE_STARTS)


def whole_item(folder: Path) -> Json | None:
    """The item, if its files are all there."""
    item = read_json(folder / "item.json")
    try:
        own = [asset for name, asset in item["assets"].items() if name in ("data", "thumbnail")] if item else []
        return item if all((folder / one["href"]).stat().st_size == one["file:size"] for one in own) else None
    except (FileNotFoundError, KeyError):
        return None


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def create_like(target: Path, source: str | Path) -> BinaryIO:
    """A new file that is no more widely readable than `source`."""
    mode = os.stat(source).st_mode
    allowed = 0o600 | (0o060 if mode & stat.S_IRGRP else 0) | (0o006 if mode & stat.S_IROTH else 0)
    return open(os.open(target, os.O_WRONLY | os.O_CREAT | os.O_EXCL, allowed), "wb")


def copy_file(path: str | Path, target: Path) -> str:
    """Returns the SHA-256 of what was written."""
    digest, buffer = hashlib.sha256(), memoryview(bytearray(BUFFER_BYTES))
    with open(path, "rb", buffering=0) as original, create_like(target, path) as stored:
        while length := original.readinto(buffer):
            digest.update(buffer[:length])
            stored.write(buffer[:length])
    return digest.hexdigest()


def copy(source: Source, before: list[Any] | None, target: Path, settings: Settings) -> str:
    """Returns the SHA-256 of what was written. All else is read from the copy, so it describes what is stored."""
    if before is None or source.version:
        with nitfkit.open(source.location, **settings.open_options) as remote, target.open("wb") as stored:
            size = remote.info["size"]
            for offset in range(0, size, REMOTE_BYTES):
                stored.write(remote._handle.read(offset, min(REMOTE_BYTES, size - offset)))
        return checksum(target)
    with open(source.location, "rb") as original:
        start = original.read(8)
    if not start.startswith(deliveries.IMAGE_STARTS) and not deliveries.compression_of(start)[0]:
        nitfkit.open(source.location)  # It says what the file is not, before gigabytes are copied.
    digest = copy_file(source.location, target)
    if signature(source) != before:
        raise OSError("it changed while it was read; run again when the delivery is complete")
    return digest


def thumbnail(file: nitfkit.File, side: int, warnings: list[nitfkit.NitfWarning]) -> bytes | None:
    image = stac.main_image(file)
    try:
        return image.thumbnail(side) if image else None
    except nitfkit.InputOutputError:
        raise
    except nitfkit.Error as error:
        kind = nitfkit.DamageWarning if isinstance(error, nitfkit.MalformedError) else nitfkit.NitfWarning
        warnings.append(kind(f"there is no thumbnail: {error}"))
        return None


def image_path(folder: Path, assets: Json) -> Path:
    """The name under which an item's original finds its side files."""
    return folder / unquote(assets.get("delivered", assets["data"])["href"], errors="surrogateescape")


def gather(work: Path, source: Source, digest: str, settings: Settings) -> Json:
    """Names the copy in `work` for its format, and puts its side files beside it. Returns them as assets."""
    stored, name = work / "original", os.path.basename(source.location)
    with stored.open("rb") as start:
        suffix, compressed_type = deliveries.compression_of(start.read(8))
    with nitfkit.collect_warnings(), nitfkit.open(stored, **settings.open_options) as file:
        extension, media_type = stac.kind_of(file)
    original = stored.rename(work / f"original.{extension}{suffix}")
    assets = {"data": stac.asset(original.name, compressed_type or media_type, "data", original.stat().st_size, digest)}
    for number, side_file in enumerate(source.beside, 1):
        target = work / deliveries.stored_name(side_file, name, original.name)
        if target.exists():
            continue
        side_digest = copy_file(os.path.join(os.path.dirname(source.location), side_file), target)
        assets[f"side{number}"] = stac.asset(target.name, "application/octet-stream", "metadata", target.stat().st_size,
                                             side_digest)
        if not target.name.startswith("original") and "delivered" not in assets:
            (work / name).symlink_to(original.name)
            assets["delivered"] = stac.asset(name, media_type, "data", original.stat().st_size, digest)
    if "delivered" in assets:
        for side_file in source.beside:
            if not (work / side_file).exists():
                (work / side_file).symlink_to(deliveries.stored_name(side_file, name, original.name))
    return assets


def describe(folder: Path, work: Path, assets: Json, digest: str, settings: Settings) -> Json:
    """The item for the `assets` in `folder`. Its thumbnail is written into `work`."""
    path = image_path(folder, assets)
    with nitfkit.collect_warnings() as warnings, nitfkit.open(path, **settings.open_options) as file:
        is_checkable = not file.images or "raster" not in file.images[0].info
        validation = (nitfkit.validate(file, profile=settings.profile, deep=settings.deep) if is_checkable
                      else nitfkit.Validation(True, [], []))
        if picture := thumbnail(file, settings.thumbnail, warnings):
            with create_like(work / "thumbnail.png", path) as stored:
                stored.write(picture)
            assets = {**assets, "thumbnail": stac.asset("thumbnail.png", "image/png", "thumbnail", len(picture),
                                                        hashlib.sha256(picture).hexdigest())}
        return stac.item(file, digest, validation, warnings, assets, settings.ground)


def replace_parts(library: Library, work: Path, folder: Path, item: Json) -> None:
    """Moves what is in `work` into an item's folder, and the item itself last."""
    with library.locked():
        if old := read_json(folder / "item.json"):
            item["properties"]["nitf:sources"] += old.get("properties", {}).get("nitf:sources", [])
        (work / "item.json").write_bytes(to_json(item))
        for part in sorted(work.iterdir(), key=lambda part: part.name == "item.json"):
            library.place(part, folder / part.name)


def side_checksums(assets: Json) -> set[str]:
    return {asset["file:checksum"] for name, asset in assets.items() if name.startswith("side")}


def store(source: Source, before: list[Any] | None, settings: Settings) -> tuple[Json, str]:
    library = settings.library()
    with library.workspace() as work:
        with nitfkit.collect_warnings():  # `describe` meets them again.
            digest = copy(source, before, work / "original", settings)
        folder = library.item_folder(digest)
        assets = gather(work, source, digest, settings)
        held = None if settings.overwrite else whole_item(folder)
        if held and side_checksums(assets) <= side_checksums(held["assets"]):
            return held, "duplicate"
        existed = folder.exists()
        item = describe(work, work, assets, digest, settings)
        name = readable(source.name)
        item["properties"].update({"title": os.path.basename(name), "nitf:sources": [name]})
        (work / "item.json").write_bytes(to_json(item))
        folder.parent.mkdir(exist_ok=True)
        with library.changing(digest):
            if library.place(work, folder):
                return item, "added"
            if not existed:
                return item, "duplicate"
            replace_parts(library, work, folder, item)
        return item, "updated"


def describe_again(digest: str, settings: Settings) -> Outcome:
    """For an item that an earlier release made. Its original need not be among the sources any more."""
    library = settings.library()
    folder = library.item_folder(digest)
    old = whole_item(folder)
    if not old:
        return Outcome(str(folder), "unchanged")
    with library.workspace() as work, library.changing(digest):
        try:
            item = describe(folder, work, {"data": old["assets"]["data"]}, digest, settings)
        except nitfkit.Error as error:
            return Outcome(str(folder), "failed", str(error))
        item["properties"].update({name: old["properties"][name] for name in ("title", "created", "nitf:sources")})
        if item["properties"]["nitf:datetime_source"] == "ingest":
            item["properties"]["datetime"] = old["properties"]["datetime"]
        replace_parts(library, work, folder, item)
    return Outcome(old["properties"]["title"], "updated")


def write_copies(kind: str, file: nitfkit.File, folder: Path, for_gdal: bool) -> Json:
    """The EPJE copy or the R-set of a file's main image, or its copy for GDAL, as assets."""
    image = stac.main_image(file)
    if image is None:
        raise nitfkit.RequestError("the file has no image")
    extension, media_type = stac.kind_of(file)
    if "raster" in image.info:
        if kind != "epje":
            return {}  # GDAL reads it already, and it has no reductions to copy.
        extension, media_type = "ntf", stac.NITF_TYPE
    coded = image.info.get("codestream")
    made = {}
    if kind == "gdal":
        nitfkit.repack(file, path := folder / f"image.{extension}", for_gdal=True)
        if path.stat().st_size == file.info["size"] and checksum(path) == checksum(Path(str(file._handle.given))):
            path.unlink()
        else:
            made["gdal"] = path
    elif kind == "epje":
        made["epje"] = path = folder / f"image.{extension}"
        try:
            nitfkit.repack(image, path, profile="epje", for_gdal=for_gdal)
        except (nitfkit.RequestError, nitfkit.UnsupportedError):  # Its packets cannot be reordered into EPJE.
            if media_type != stac.NITF_TYPE:
                raise
            nitfkit.encode(image, path, profile="epje", for_gdal=for_gdal)
    else:
        side = max(1, *stac.extent(file, image)[:2])
        levels = max(coded["levels"] if coded else 0, ((side - 1) // SMALLEST_REDUCTION).bit_length())
        for level in range(1, levels + 1):
            made[f"r{level}"] = path = folder / f"image.r{level}"
            nitfkit.repack(image, path, reduce=level, for_gdal=for_gdal)
    role = "overview" if kind == "rset" else "data"
    return {name: stac.asset(f"{kind}/{path.name}", media_type, role, path.stat().st_size, checksum(path))
            for name, path in made.items()}


def add_copies(kind: str, item: Json, settings: Settings) -> list[str]:
    """A folder in the item's. Its assets.json joins the item when the catalogue is next written."""
    library = settings.library()
    folder = library.item_folder(item["id"])
    with library.workspace() as work, library.changing(item["id"]), nitfkit.collect_warnings():
        with nitfkit.open(image_path(folder, item["assets"]), **settings.open_options) as file:
            try:
                assets, warnings = write_copies(kind, file, work, settings.for_gdal), []
            except nitfkit.InputOutputError:
                raise
            except nitfkit.Error as error:
                assets, warnings = {}, [f"there is no {COPIES[kind]}: {error}"]
                for part in work.iterdir():
                    part.unlink()
        (work / "assets.json").write_bytes(to_json({"assets": assets, "warnings": warnings}))
        if not library.place(work, folder / kind):
            for part in sorted(work.iterdir(), key=lambda part: part.name == "assets.json"):
                library.place(part, folder / kind / part.name)
    return warnings


def bring_up_to_date(source: Source, settings: Settings) -> Outcome:
    library = settings.library()
    for name in source.beside:  # 1.0.0 took side files for failures.
        library.write_record(os.path.join(os.path.dirname(source.name), name), None)
    before, record = signature(source), read_json(library.record_path(source.name)) or {}
    item, status = None, "unchanged"
    if before and record.get("signature") == before and not settings.overwrite:
        item = whole_item(library.item_folder(record["item"]))
    if not item and is_plainly_no_imagery(source, settings):
        library.write_record(source.name, None)
        return Outcome(source.name, "skipped")
    if not item:
        item, status = store(source, before, settings)
        library.write_record(source.name, {"source": readable(source.name), "signature": before, "item": item["id"]})
        if status == "duplicate" and record.get("item") == item["id"]:
            status = "unchanged"
    properties, described = item["properties"], status in ("added", "updated")
    warnings = list(properties["nitf:warnings"]) if described else []
    for kind in settings.copies:
        if settings.overwrite or not read_json(library.item_folder(item["id"]) / kind / "assets.json"):
            warnings += add_copies(kind, item, settings)
            status = "updated" if status == "unchanged" else status
    return Outcome(source.name, status, "", tuple(warnings), described and properties["nitf:damaged"],
                   not described or properties["nitf:valid"])


def record_failure(source: Source, reason: str, settings: Settings) -> Outcome:
    library = settings.library()
    if os.path.lexists(source.location) or not os.path.isabs(source.location):  # A mistyped name is not a delivery.
        library.write_record(source.name, {"source": readable(source.name), "error": readable(reason)})
    return Outcome(source.name, "failed", reason)


def ingest(source: Source, settings: Settings) -> Outcome:
    reason = source.error
    if not reason:
        try:
            return bring_up_to_date(source, settings)
        except nitfkit.Error as error:
            reason = str(error).removeprefix(f"{source.name}: ")
        except OSError as error:
            elsewhere = error.filename not in (None, source.location)
            reason = f"{error.strerror}: {error.filename}" if elsewhere else error.strerror or str(error)
        except Exception as error:  # Whatever one file does, the rest are ingested.
            reason = f"unexpected {error!r}; please report it"
    return record_failure(source, reason, settings)


def ingest_remotely(source: Source, settings: Settings) -> Outcome:
    """On a Dask worker, which has a task for each of its threads."""
    if not settings.library().scratch.is_dir():
        raise OSError(f"this worker cannot see {settings.root}; all workers need the same paths on shared storage")
    for folder in set(settings.tre_paths) - _defined:
        nitfkit.add_tre_definitions(folder)
        _defined.add(folder)
    return ingest(source, settings._replace(open_options={**settings.open_options, "threads": 1}))
