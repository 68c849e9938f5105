"""Sort the small files that the tests made into a folder of seeds for each fuzz target.

usage: gather_seeds.py MADE SEEDS
"""
import hashlib
import json
import os
import random
import struct
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
from image_files import fax_coded, nitf, noise  # noqa: E402

LARGEST, MOST = 14000, 150
TOOLS = Path(os.environ.get("NITFKIT_BUILD", Path(__file__).resolve().parents[2] / "build")) / "bin"
CODINGS = [f"--profile lpje --levels 2 --rates 2,4 {options}" for options in (
    "--lossless --tile 8", "--sop --eph --no-plt --precincts 8", "--ppm --tile 16", "--ppt --block-style 63",
    "--plm --no-plt --tile-parts layer", "--offset 3,5 --roi 2,2,8,8 --lossless", "--override tile=0:block=4 --no-tlm")]
CODINGS += ["", "--ht", "--ht --rate 3", "--band-transform klt", "--band-transform dwt", "--gamma 2 --rate 4",
            "--kernel 13-7", "--splits HVB", "--roi-ellipse 2,2,9,9", "--visual-masking --deadzone 3 --rate 4",
            "--sub-splits BH,V,- --levels 3", "--trellis --rates none", "--overlap 8 --levels 2",
            "--tile-overlap --tile 8 --levels 2"]
CGM_SHAPES = [(1, 6), (7, 8), (8, 12), (11, 4), (12, 3), (15, 7), (16, 8), (17, 6), (18, 10)]  # element, words
BY_COMPRESSION = {"NC": "uncompressed", "NM": "uncompressed", "I1": "jpeg", "3": "jpeg", "5": "lossless-jpeg",
                  "1": "bilevel", "4": "vq", "2": "aridpcm"}


def codestream_target(data):
    rsiz = data[data.find(b"\xff\x4f\xff\x51") + 6:][:1]
    return "part2" if rsiz >= b"\x80" else "ht" if rsiz >= b"\x40" else "codestream"


def seeds_of(path, data, generator):
    if data.startswith((b"\xff\x4f", b"\0\0\0\x0cjP")):
        yield codestream_target(data) if data[0] else "jpx" if data[20:24] == b"jpx " else "jp2", data
        if b"uuid" in data[:2000] or b"asoc" in data[:2000]:
            yield "geojp2", data
    elif data.startswith((b"NITF", b"NSIF")):
        yield "headers", data
        if any(word in data for word in (b"RPC00", b"RSM", b"SICD", b"SIDD", b"RPFIMG", b"LOB0")):
            yield "places", data
        report = json.loads(subprocess.run([TOOLS / "nitf-info", "--json", path], capture_output=True).stdout or "{}")
        for image in report.get("images", [])[:1]:
            code = image["subheader"].get("IC") or "NC"
            inside = data[image["data_offset"]:][:image["data_length"]]
            target = BY_COMPRESSION.get(code) or BY_COMPRESSION.get(code[1:])
            yield (target, data) if target else (codestream_target(inside), inside)
    else:
        if path.suffix in (".csv", ".json", ".geojson"):
            yield "lists", data
        elif path.suffix == ".7023":
            yield "stanag7023", data
        elif path.name.endswith(".aux.xml"):
            yield "side-files", b"\3" + data
        elif data.startswith((b"II", b"MM", b"\x89PNG", b"P")):
            yield "rasters", data
        return
    yield "repack", generator.randbytes(4) + data


def written_seeds():
    """For parsers of text that the tests make little of."""
    terms = ",".join(["1"] + ["0.01"] * 19)
    names = [f"{axis}{part}" for part in ("Offset", "Scale") for axis in ("line", "samp", "lat", "long", "height")]
    rpb = "".join(f"{name} = 9;" + "\n" for name in names) + "".join(
        f"{axis}{part}Coef = ({terms});" + "\n" for axis in ("line", "samp") for part in ("Num", "Den"))
    dimap = "<Dimap_Document><Rational_Function_Model><Global_RFM><Inverse_Model><SAMP_NUM_COEFF_1>1</SAMP_NUM_COEFF_1>"
    for kind, text in enumerate((rpb, "2\n0\n0\n-2\n500000\n4000000\n", dimap)):
        yield "side-files", bytes([kind]) + text.encode()
    for text in b"Image: SECRET (US); ISREL USA GBR. File: TOP SECRET + SECRET//NOFORN.", b"UNCLASSIFIED//FOUO":
        yield "markings", text


def encode_tiny_images(folder, generator):
    """The tests' own codestreams are too large to fuzz quickly."""
    source = folder / "tiny.ppm"
    source.write_bytes(b"P6 20 18 255\n" + bytes(generator.randrange(90, 150) for _ in range(20 * 18 * 3)))
    for index, options in enumerate(CODINGS):
        for suffix in ("j2k", "jp2", "ntf", "7023"):
            subprocess.run([TOOLS / "nitf-encode", source, folder / f"tiny{index}.{suffix}", "-q", *options.split()])


def write_tiny_faxes(folder):
    for comrat, options in ("1D", 0), ("2DS", 1):
        coded = fax_coded(noise((8, 40), 1).astype("u1"), options, folder / "fax.tif")
        (folder / f"{comrat}.ntf").write_bytes(nitf(coded, 40, 8, ic="C1", comrat=comrat, pvtype="B", nbpp=1))


def metafile(generator):
    """A binary CGM of random attributes (class 5) and shapes (class 4)."""
    def element(kind, number, *words):
        return struct.pack(f">H{len(words)}h", kind << 12 | number << 5 | 2 * len(words), *words)

    body = b""
    for _ in range(12):
        body += element(5, generator.randint(2, 30), *[generator.randint(1, 6)] * generator.randint(1, 4))
        shape, words = generator.choice(CGM_SHAPES)
        body += element(4, shape, *(generator.randint(0, 100) for _ in range(words)))
    text = element(4, 4, 10, 50, 1, 0x0341, 0x4243)
    start = element(0, 1, 0x0141) + element(0, 3, 0x0141) + element(2, 6, 0, 100, 100, 0) + element(0, 4)
    return start + body + text + element(0, 5) + element(0, 2)


def main(made, out):
    generator = random.Random(1)
    encode_tiny_images(made, generator)
    write_tiny_faxes(made)
    seeds = {**{target: {generator.randbytes(200) for _ in range(20)} for target in ("lanes", "ht-vectors")},
             "cgm": {metafile(generator) for _ in range(20)},
             "tre": {bytes([mode, tag]) + b"1" * 40 for mode in (0, 4) for tag in range(MOST)}}
    for target, data in written_seeds():
        seeds.setdefault(target, set()).add(data)
    for path in sorted(made.rglob("*")):
        if path.is_file() and path.stat().st_size <= LARGEST:
            for target, data in seeds_of(path, path.read_bytes(), generator):
                seeds.setdefault(target, set()).add(data)
    for target, found in seeds.items():
        (out / target).mkdir(parents=True, exist_ok=True)
        for data in generator.sample(sorted(found), min(len(found), 2 * MOST)):
            (out / target / hashlib.sha1(data).hexdigest()).write_bytes(data)
        print(f"{target}: {len(found)} seeds")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
