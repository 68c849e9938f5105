"""A file's STAC 1.0 item."""
import math
import os
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import quote

import nitfkit

from . import footprint, times
from .library import Json

STAC_VERSION = "1.0.0"
FILE_EXTENSION = "https://stac-extensions.github.io/file/v2.1.0/schema.json"
PROJECTION_EXTENSION = "https://stac-extensions.github.io/projection/v1.0.0/schema.json"
NITF_TYPE = "application/vnd.nitf"
SHA256_MULTIHASH = "1220"
# Items without it are from 1.0.0, which saw no location or marking outside a NITF.
REVISION = 2
# From the lowest. What is not known must not pass for unclassified.
LEVELS = ("UNCLASSIFIED", "NOT MARKED", "UNKNOWN CLASSIFICATION", "RESTRICTED", "CONFIDENTIAL", "SECRET", "TOP SECRET")
# A TRE and the field of it that names the satellite or aircraft, or the sensor.
PLATFORMS = (("CSEXRB", "PLATFORM_ID"), ("SENSRB", "PLATFORM"), ("STDIDC", "MISSION"), ("ACFTB", "AC_TAIL_NO"))
INSTRUMENTS = (("CSEXRB", "SENSOR_ID"), ("SENSRB", "SENSOR"), ("ACFTB", "SENSOR_ID"), ("PIAIMC", "SENSNAME"),
               ("PIAIMB", "SENSNAME"), ("CSEXRA", "SENSOR"))


def kind_of(file: nitfkit.File) -> tuple[str, str]:
    """An extension and a media type."""
    kinds = {"NITF": ("ntf", NITF_TYPE), "NSIF": ("nsf", NITF_TYPE), "JP2": ("jp2", "image/jp2"),
             "STANAG": ("7023", "application/octet-stream"),
             "TIFF": ("tif", "image/tiff; application=geotiff"), "PNG": ("png", "image/png"),
             "PNM": ("pnm", "image/x-portable-anymap"), "PGX": ("pgx", "application/octet-stream"),
             "DTED": ("dt1", "application/octet-stream")}
    return kinds.get(file.format.split()[0], ("j2k", "image/j2c"))


def highest(markings: Iterable[str]) -> str:
    """A whole marking starts with its classification."""
    unknown = LEVELS.index("UNKNOWN CLASSIFICATION")
    ranks = [next((rank for rank, level in enumerate(LEVELS) if marking.upper().startswith(level)), unknown)
             for marking in markings]
    return LEVELS[max(ranks, default=1)]


def security(file: nitfkit.File) -> Json:
    """Every marking in the file, as a segment may be marked above its header."""
    marking = file.security or "NOT MARKED"
    markings = {"file": marking}
    for kind in "images", "graphics", "labels", "texts", "des", "res":
        for number, segment in enumerate(file.info[kind], 1):
            if segment.get("security"):
                markings[f"{kind}/{number}"] = segment["security"]
    return {"nitf:classification": highest(markings.values()), "nitf:security": marking, "nitf:markings": markings}


def whole_images(file: nitfkit.File) -> list[nitfkit.Image]:
    """Segments that are stacked are one image."""
    lower = {number - 1 for image in file.images for number in image.info.get("stack", [0])[1:]}
    return [nitfkit.Image(image._handle, image.info, index, whole_stack=True)
            for index, image in enumerate(file.images) if index not in lower]


def extent(file: nitfkit.File, image: nitfkit.Image) -> tuple[int, int, int]:
    """Width, height and bands, also of an image that cannot be decoded."""
    def of_segment(segment: nitfkit.Image) -> tuple[int, int, int]:
        if coded := segment.info.get("codestream") or segment.info.get("raster"):
            return coded["width"], coded["height"], coded["bands"]
        header = segment.header
        return header.get("NCOLS") or 0, header.get("NROWS") or 0, header.get("NBANDS") or header.get("XBANDS") or 0

    width, height, bands = of_segment(image)
    lower = [file.images[number - 1] for number in image.info.get("stack", [])[1:]]
    return width, height + sum(of_segment(segment)[1] for segment in lower), bands


def main_image(file: nitfkit.File) -> nitfkit.Image | None:
    """The largest; of equals, the first."""
    images = whole_images(file)
    return max(images, key=lambda image: math.prod(extent(file, image)[:2])) if images else None


def points_between(image: nitfkit.Image, start: footprint.Point, end: footprint.Point, ground: Json) -> footprint.Ring:
    """The places of some pixels on a straight line, without its ends."""
    x, y = ([first + (last - first) * step / 8 for step in range(1, 8)] for first, last in zip(start, end))
    return [(float(lon), float(lat)) for lon, lat in zip(*image.pixel_to_ground(x, y, **ground))]


def rings(file: nitfkit.File, ground: Json, warnings: list[nitfkit.NitfWarning]) -> Iterator[footprint.Ring]:
    """`ground` has the keywords of `pixel_to_ground` for the ground's height."""
    for image in whole_images(file):
        if not (corners := image.footprint):
            continue
        width, height, _ = extent(file, image)
        pixels = (0, 0), (width, 0), (width, height), (0, height)
        heights = {}
        if any(value is not None for value in ground.values()):
            on_ground = [image.pixel_to_ground(x, y, **ground) for x, y in pixels]
            if all(math.isfinite(value) for corner in on_ground for value in corner):
                corners, heights = on_ground, ground
            else:
                warnings.append(nitfkit.NitfWarning("the terrain model has no height at a corner of the image, so its "
                                                    "footprint is at the sensor model's usual height"))
        centre = image.pixel_to_ground(width / 2, height / 2)[0]
        if all(math.isfinite(value) for corner in corners for value in corner):
            sides = [points_between(image, start, end, heights) for start, end in footprint.edges(pixels)]
            yield from footprint.pieces(footprint.outline(corners, sides),
                                        centre if math.isfinite(centre) else corners[0][0])


def when(file: nitfkit.File, image: nitfkit.Image | None) -> Json:
    taken = image and (image.header.get("IDATIM") or image.info.get("time"))
    for name, time in ("IDATIM", taken), ("FDT", file.header.get("FDT")):
        if period := times.period(time):
            return {**period, "nitf:datetime_source": name}
    return {"datetime": times.now(), "nitf:datetime_source": "ingest"}


def named(file: nitfkit.File, image: nitfkit.Image, places: Iterable[tuple[str, str]]) -> str:
    values = (tres.get(tag, {}).get(field) for tag, field in places for tres in (image.tres, file.tres))
    return next((str(value) for value in values if value), "")


def image_properties(file: nitfkit.File, image: nitfkit.Image) -> Json:
    width, height, bands = extent(file, image)
    header, coded = image.header, image.info.get("codestream") or image.info.get("raster") or {}
    instrument = named(file, image, INSTRUMENTS)
    return {
        "platform": named(file, image, PLATFORMS), "instruments": [instrument] if instrument else None,
        "nitf:sensor": header.get("ISORCE") or instrument, "nitf:category": header.get("ICAT"),
        "nitf:representation": header.get("IREP"), "nitf:width": width, "nitf:height": height, "nitf:bands": bands,
        "nitf:bits": coded.get("bits") or header.get("ABPP"),
        "nitf:compression": header.get("IC", None if "raster" in image.info else "C8"),
        "nitf:compression_rate": header.get("COMRAT")}


def projection(file: nitfkit.File, image: nitfkit.Image) -> Json:
    if not image.map:
        return {}
    system, (x0, xx, xy, y0, yx, yy) = image.map
    width, height, _ = extent(file, image)
    named: Json = {"proj:epsg": system} if isinstance(system, int) else {"proj:epsg": None, "proj:wkt2": system}
    return {**named, "proj:shape": [height, width], "proj:transform": [xx, xy, x0, yx, yy, y0]}


def asset(name: str, media_type: str, role: str, size: int, digest: str) -> Json:
    return {"href": f"./{quote(os.fsencode(name))}", "type": media_type, "roles": [role], "file:size": size,
            "file:checksum": SHA256_MULTIHASH + digest}


def item(file: nitfkit.File, digest: str, validation: nitfkit.Validation, warnings: list[nitfkit.NitfWarning],
         assets: Json, ground: Json) -> Json:
    image = main_image(file)
    located = footprint.located(list(rings(file, ground, warnings)))
    optional: dict[str, Any] = {
        "description": file.header.get("FTITLE"), **(image_properties(file, image) if image else {}),
        "nitf:profile": next(iter(validation.profiles), None)}
    # Readers of STAC open a file's first image.
    grid = projection(file, image) if image and image._index == 0 else {}
    properties = {
        **when(file, image), "created": times.now(), **security(file), "nitf:format": file.format,
        "nitf:images": len(file.images), **{name: value for name, value in optional.items() if value},
        "nitf:profiles": validation.profiles, "nitf:valid": validation.valid,
        "nitf:damaged": any(isinstance(warning, nitfkit.DamageWarning) for warning in warnings),
        "nitf:findings": [finding._asdict() for finding in validation.findings],
        "nitf:warnings": list(dict.fromkeys(map(str, warnings))), "nitf:revision": REVISION}
    return {
        "type": "Feature", "stac_version": STAC_VERSION,
        "stac_extensions": [FILE_EXTENSION, *([PROJECTION_EXTENSION] if grid else [])], "id": digest,
        "assets": {**assets, "data": {**assets["data"], **grid}}, **located,
        "properties": {**({"proj:epsg": grid["proj:epsg"]} if grid else {}), **properties},
        "links": [{"rel": rel, "href": "../../../catalog.json", "type": "application/json"}
                  for rel in ("root", "parent")]}


def is_outdated(described: Json) -> bool:
    """Whether 1.0.0 catalogued it with no location or marking, or left its file's marking off its thumbnail."""
    properties = described["properties"]
    markings = set(properties["nitf:markings"].values())
    is_doubtful = not described["geometry"] or "NOT MARKED" in markings or len(markings) > 1
    return is_doubtful and "nitf:revision" not in properties
