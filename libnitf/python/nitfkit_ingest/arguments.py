"""The command line."""
import argparse
import os
import re
import sys

import nitfkit

DESCRIPTION = """\
Turns folders of deliveries into a library that ordinary tools can search. Each file is validated, stored
unchanged, given a thumbnail and added to the STAC catalogue LIBRARY/catalog.json. Browse LIBRARY/index.html."""
EPILOGUE = """\
Examples:
  nitf-ingest deliveries library
      ingest what is new
  nitf-ingest deliveries library --epje --exclude '*.xml'
      also keep copies that are ordered for previews
  nitf-ingest /shared/deliveries /shared/library --scheduler tcp://head:8786
      the same work on a Dask cluster

A SOURCE is a folder, a file, a pipe (- is standard input), an http(s) URL, or an s3 object or prefix.
Exit status: 0 done, 1 a file failed (the others were ingested), 2 wrong usage, 3 a new file is damaged."""
PROFILES = ("npje", "epje", "tpje", "lpje", "spje", "profile1")
LIMITS = ("pixels", "tiles", "components", "packets", "box_depth", "tre_loop", "memory")


def count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise argparse.ArgumentTypeError(f"a whole number is needed, not {text!r}")
    return int(text)


def side(text: str) -> int:
    if not 1 <= count(text) <= 4096:
        raise argparse.ArgumentTypeError(f"a number from 1 to 4096 is needed, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) < 1e6:
        raise ValueError
    return float(text)


def limit(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(\w+)=([0-9]{1,19})([KMGT]?)", text, re.IGNORECASE)
    if not match or match[1] not in LIMITS:
        raise argparse.ArgumentTypeError(f"NAME=N is needed, where NAME is one of {', '.join(LIMITS)}")
    return match[1], min(int(match[2]) << 10 * " KMGT".index(match[3].upper() or " "), 2**64 - 1)


def whole_path(text: str) -> str:
    """A cluster's workers start in other folders."""
    return os.path.abspath(text)


def help_formatter(prog: str) -> argparse.HelpFormatter:
    return argparse.RawDescriptionHelpFormatter(prog, max_help_position=26, width=100)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="nitf-ingest", usage="%(prog)s [OPTIONS] SOURCE... LIBRARY", description=DESCRIPTION, epilog=EPILOGUE,
        add_help=False, allow_abbrev=False, formatter_class=help_formatter)
    parser.add_argument("operands", nargs="*", help=argparse.SUPPRESS)
    add = parser.add_argument_group("What to make").add_argument
    add("--epje", action="store_true", help="add a copy in the EPJE encoding")
    add("--rset", action="store_true", help="add every reduction, as image.r1, image.r2 and so on")
    add("--thumbnail", metavar="SIDE", type=side, default=256, help="the size of thumbnails (default: 256)")
    add("--profile", metavar="NAME", type=lambda name: name.lower().replace("-", ""), choices=PROFILES,
        help="validate against npje, epje, tpje, lpje, spje or profile1 (default: what each file claims)")
    add("--deep", action="store_true", help="also decode everything when validating")
    add("--for", metavar="gdal", dest="reader", choices=["gdal"],
        help="make copies that plain GDAL reads, and add one if it does not read the original")
    ground = parser.add_argument_group("Footprints of images with a sensor model")
    add = ground.add_mutually_exclusive_group().add_argument
    add("--height", metavar="METRES", type=float, help="the ground's height above the ellipsoid")
    add("--dem", metavar="FILE", type=whole_path, help="a terrain model instead")
    ground.add_argument("--dem-heights", metavar="KIND", choices=["geoid", "ellipsoid"],
                        help="what its heights are above: geoid or ellipsoid (default: as it says)")
    add = parser.add_argument_group("How to run").add_argument
    add("--exclude", metavar="PATTERN", action="append", default=[],
        help="in folders, skip names that match this pattern; may be repeated")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, whose workers see the same paths")
    add("--sync", action="store_true", help="wait for the disk, so that the library survives a power cut")
    add = parser.add_argument_group("Every tool").add_argument
    add("-j", "--threads", metavar="N", type=count, default=0, help="use N threads (default: all cores)")
    add("--overwrite", action="store_true", help="ingest again what the library already holds")
    add("-q", "--quiet", action="store_true", help="print errors only")
    add("-v", "--verbose", action="store_true", help="say what is being done")
    add("--limit", metavar="NAME=N", type=limit, action="append", default=[],
        help=f"change a limit on what a file may ask for: {', '.join(LIMITS)}; N may end in K, M, G or T")
    add("--tre-path", metavar="FOLDER", type=whole_path, action="append", default=[],
        help="read more TRE definitions from FOLDER; may be repeated")
    add("--timeout", metavar="SECONDS", type=seconds, default=30,
        help="give up on a silent server after this long (default: 30)")
    add("--retries", metavar="N", type=count, help="try a failed request N more times (default: 6)")
    add("--header-file", metavar="FILE", type=whole_path, help="send its lines as HTTP headers")
    add("--no-version-check", action="store_true", help="go on if the ETag changes between requests")
    add("--s3-endpoint", metavar="URL", help="a store other than Amazon's")
    add("--s3-unsigned", action="store_true", help="read a public bucket without credentials")
    add("-h", "--help", action="help", help="print this help")
    add("--version", action="version", version=f"nitf-ingest (nitfkit) {nitfkit.__version__}", help="print the version")
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    arguments = parser.parse_intermixed_args(words[:end])
    arguments.operands += words[end + 1:]
    if len(arguments.operands) < 2 or "" in arguments.operands:
        parser.error("give at least one SOURCE, then LIBRARY")
    *arguments.sources, arguments.library = arguments.operands
    if "://" in arguments.library or arguments.library == "-":
        parser.error("LIBRARY must be a folder")
    if arguments.scheduler and "-" in arguments.sources:
        parser.error("a cluster cannot read standard input")
    if os.path.realpath(arguments.library) in map(os.path.realpath, arguments.sources):
        parser.error("LIBRARY cannot also be a SOURCE")
    return arguments
