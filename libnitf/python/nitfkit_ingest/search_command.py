"""nitf-search: the command line, and chips of what it finds."""
import argparse
import json
import os
import re
import signal
import sys
from pathlib import Path

import nitfkit

from . import search, stac
from .arguments import count, help_formatter
from .library import Json, LibraryError
from .terminal import printable

DESCRIPTION = """\
Finds the items of a library that nitf-ingest made, and prints the path of each. All conditions must hold."""
EPILOGUE = """\
Examples:
  nitf-search library --lonlat 121.5,24.95,121.55,25.0 --from 2023 --to 2024-06
      what shows this place, in that time
  nitf-search library --where classification=UNCLASSIFIED --where bands=4 --json
      by any property of an item, with or without its nitf: prefix
  nitf-search library --lonlat 121.5,24.95,121.55,25.0 --chip port
      cut the place out of every hit

Exit status: 0 done, also with no hit; 1 failed; 2 wrong usage; 3 a chip is from a damaged file."""


def box(text: str) -> list[float]:
    try:
        search.boxes_of(numbers := [float(number) for number in text.split(",")])
    except ValueError:
        raise argparse.ArgumentTypeError("WEST,SOUTH,EAST,NORTH in degrees is needed, with SOUTH below NORTH") from None
    return numbers


def day(text: str) -> str:
    try:
        search.moment(text, "start")
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


def condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"NAME=VALUE is needed, not {text!r}")
    return name, value


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="nitf-search", usage="%(prog)s [OPTIONS] LIBRARY", description=DESCRIPTION,
                                     epilog=EPILOGUE, add_help=False, allow_abbrev=False,
                                     formatter_class=help_formatter)
    parser.add_argument("library", metavar="LIBRARY", help=argparse.SUPPRESS)
    add = parser.add_argument_group("What to find").add_argument
    add("--lonlat", metavar="W,S,E,N", type=box, help="footprints that touch this box, in degrees")
    add("--from", metavar="DATE", dest="start", type=day,
        help="taken in or after this year, month, day or moment (UTC)")
    add("--to", metavar="DATE", dest="end", type=day, help="taken in or before it")
    add("--where", metavar="NAME=VALUE", type=condition, action="append", default=[],
        help="a property has exactly this value; may be repeated")
    add = parser.add_argument_group("Output").add_argument
    add("--json", action="store_true", help="one STAC item a line")
    add("--chip", metavar="FOLDER", help="cut --lonlat out of every hit, into this folder")
    add("--for", metavar="gdal", dest="reader", choices=["gdal"],
        help="chips that plain GDAL reads and places correctly")
    add("--height", metavar="METRES", type=float, help="the ground's height above the ellipsoid, for chips")
    add("--dem", metavar="FILE", help="a terrain model instead")
    add = parser.add_argument_group("Every tool").add_argument
    add("-j", "--threads", metavar="N", type=count, default=0, help="use N threads (default: all cores)")
    add("--overwrite", action="store_true", help="replace chips that exist")
    add("-q", "--quiet", action="store_true", help="print no warnings")
    add("-v", "--verbose", action="store_true", help="say what is being done")
    add("-h", "--help", action="help", help="print this help")
    add("--version", action="version", version=f"nitf-search (nitfkit) {nitfkit.__version__}", help="print the version")
    # A box that starts in the west would pass for a flag.
    words = sys.argv[1:]
    for at in reversed([at for at, word in enumerate(words[:-1]) if word == "--lonlat"]):
        words[at:at + 2] = [f"--lonlat={words[at + 1]}"]
    arguments = parser.parse_args(words)
    if arguments.chip and not arguments.lonlat:
        parser.error("--chip needs --lonlat")
    return arguments


def say(subject: str, message: str) -> None:
    print(printable(f"nitf-search: {subject}: {message}"), file=sys.stderr)


def cut(item: Json, arguments: argparse.Namespace) -> None:
    """From the first of the file's images that shows the place. What is not copied by packets becomes a GeoTIFF."""
    assets = item["assets"]
    options = {"lonlat": arguments.lonlat, "height": arguments.height, "dem": arguments.dem,
               "threads": arguments.threads, "overwrite": arguments.overwrite}
    stem = re.sub(r"[^\w.-]", "_", item["properties"]["title"].partition(".")[0])[:100]
    with nitfkit.open(assets.get("delivered", assets["data"])["href"]) as file:
        is_repacked = "raster" not in file.images[0].info and not any(name.startswith("side") for name in assets)
        path = Path(arguments.chip) / f"{stem}_{item['id'][:8]}.{stac.kind_of(file)[0] if is_repacked else 'tif'}"
        errors = []
        for image in stac.whole_images(file):
            try:
                if is_repacked:
                    nitfkit.repack(image, path, for_gdal=bool(arguments.reader), **options)
                else:
                    nitfkit.decode(image, path, **options)
                return
            except nitfkit.RequestError as error:
                errors.append(error)
        raise errors[0]


def cut_all(hits: list[Json], arguments: argparse.Namespace) -> int:
    os.makedirs(arguments.chip, exist_ok=True)
    failed = damaged = False
    for item in hits:
        title = item["properties"]["title"]
        with nitfkit.collect_warnings() as warnings:
            try:
                cut(item, arguments)
            except nitfkit.Error as error:
                say(title, f"error: {error}")
                failed = True
        damaged |= any(isinstance(warning, nitfkit.DamageWarning) for warning in warnings)
        for message in () if arguments.quiet else dict.fromkeys(map(str, warnings)):
            say(title, f"warning: {message}")
    return 1 if failed else 3 if damaged else 0


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    arguments = parse()
    root, query = Path(arguments.library), search.Query(arguments.lonlat, arguments.start, arguments.end,
                                                        arguments.where)
    try:
        hits = search.items(root, query) if arguments.json or arguments.chip else []
        if arguments.json:
            lines = [json.dumps(item).encode() for item in hits]
        else:
            lines = [os.fsencode(os.path.join(arguments.library, path)) for path in search.run(root, query, "path")]
        sys.stdout.buffer.write(b"".join(line + b"\n" for line in lines))
        if arguments.verbose:
            say(arguments.library, f"{len(lines)} hit(s)")
        return cut_all(hits, arguments) if arguments.chip else 0
    except (LibraryError, nitfkit.Error, OSError) as error:
        say(arguments.library, f"error: {error}")
        return 1
