"""STANAG 7023 records, read and built here by a parser that shares nothing with the product."""
import json
import struct
from collections import namedtuple

import numpy as np
import pytest
from osgeo import gdal

from harness import require_data, run
from places import error, save
from repack_files import scene

SYNC = bytes.fromhex("0d79ab216f341a72b91c")
Packet = namedtuple("Packet", "source address data flags segment time sync", defaults=(0, 0, 0, 0))
SENSOR_DATA, SECURITY, DESCRIPTION, INDEX, END_OF_SEGMENT, END_OF_RECORD = (
    (0x80, 0), (0x10, 0x10), (0x40, 0x103), (0x40, 0x104), (0x30, 1), (0x30, 0))
PIXELS = scene(300, 200, 3)
SECRET = "--set", "FSCLAS=S", "--set", "FSCLSY=US", "--set", "FSREL=USA GBR"


def crc(data):
    rest = 0
    for byte in data:
        rest ^= byte << 8
        for _ in range(8):
            rest = (rest << 1 ^ (0x8005 if rest & 0x8000 else 0)) & 0xFFFF
    return struct.pack(">H", rest)


def parse(content):
    """It holds the record to its CRCs and its end markers."""
    packets, at, segment_start = [], 0, 0
    while at < len(content):
        header = content[at + 10:at + 42]
        _, flags, segment, source, address, size, _, time, sync = struct.unpack(">4B3IQB", header[:25])
        assert content[at:at + 10] == SYNC and crc(header[:30]) == header[30:]
        data, at = content[at + 42:at + 42 + size], at + 42 + size
        if flags & 4:
            assert crc(data[:-2]) == data[-2:]
            data = data[:-2]
        if (source, address) == END_OF_SEGMENT:
            assert int.from_bytes(data) == at - segment_start
            segment_start = at
        packets.append(Packet(source, address, data, flags, segment, time, sync))
    assert packets[-1][:2] == END_OF_RECORD and int.from_bytes(packets[-1].data) == len(content)
    return packets


def build(packets):
    content, segment_start = b"", 0
    for packet in packets:
        data = packet.data
        if packet[:2] in (END_OF_SEGMENT, END_OF_RECORD):
            data = struct.pack(">Q", len(content) + 50 - (segment_start if packet[:2] == END_OF_SEGMENT else 0))
            segment_start = len(content) + 50
        data += crc(data) if packet.flags & 4 else b""
        header = struct.pack(">4B3IQB5x", 4, packet.flags, packet.segment, packet.source, packet.address, len(data), 0,
                             packet.time, packet.sync)
        content += SYNC + header + crc(header) + data
    return content


def table(packets, name):
    (found,) = [packet.data for packet in packets if packet[:2] == name]
    return found


def pixels_of(path, folder, *options, status=0):
    run("nitf-decode", path, folder / "out.tif", "--overwrite", *options, status=status)
    return gdal.Open(str(folder / "out.tif")).ReadAsArray()


def info(path):
    return json.loads(run("nitf-info", "--json", path).stdout)


def rules(path):
    report = json.loads(run("nitf-validate", "--json", "--deep", path, status=None).stdout)
    return {finding["rule"] for finding in report["findings"] if finding["severity"] == "error"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    save(folder / "in.tif", PIXELS, "EPSG:32631", (5e5, 2, 0, 4e6, 0, -2),
         prepare=lambda memory: memory.SetMetadataItem("TIFFTAG_DATETIME", "2015:06:01 10:20:30"))
    for name in "a.7023", "a.nsf":
        run("nitf-encode", folder / "in.tif", folder / name, "--profile", "spje", "--tile", "none", *SECRET)
    return folder


def test_a_record_has_the_tables_of_a_jpeg_2000_sensor(made, tmp_path):
    packets = parse((made / "a.7023").read_bytes())
    codestream = table(packets, SENSOR_DATA)
    (tmp_path / "a.j2k").write_bytes(codestream)
    assert np.array_equal(gdal.Open(str(tmp_path / "a.j2k")).ReadAsArray(), PIXELS)
    coded = info(tmp_path / "a.j2k")["images"][0]["codestream"]
    assert table(packets, (0x40, 0x100)) == b"\3"
    assert struct.unpack(">3B2H2B", table(packets, DESCRIPTION)) == (1, 1, coded["levels"], coded["layers"], 3, 0, 2)
    assert len(table(packets, INDEX)) == 4 * (coded["levels"] + 1)
    assert int.from_bytes(table(packets, INDEX)[-4:]) == len(codestream) - 2
    assert struct.unpack(">I8x6IxHH20x", table(packets, (0x40, 1))) == (200, 300, 1, 300, 200, 1, 1, 24, 3)
    assert table(packets, SECURITY).startswith(b"SECRET\0") and b"USA GBR" in table(packets, SECURITY)
    assert table(packets, (0x10, 0))[8:16] == struct.pack(">H4BH", 2015, 6, 1, 10, 20, 30000)
    assert rules(made / "a.7023") == set() and np.array_equal(pixels_of(made / "a.7023", tmp_path), PIXELS)
    assert error(made / "in.tif", tmp_path / "out.tif") < 0.01


def test_a_frame_moves_to_and_from_nsif_untouched(made, tmp_path):
    run("nitf-repack", made / "a.nsf", tmp_path / "b.7023")
    run("nitf-repack", tmp_path / "b.7023", tmp_path / "b.nsf")
    run("nitf-encode", tmp_path / "b.7023", tmp_path / "c.nsf", "--wrap")
    codestream = table(parse((tmp_path / "b.7023").read_bytes()), SENSOR_DATA)
    for path in made / "a.nsf", tmp_path / "b.nsf", tmp_path / "c.nsf":
        described = info(path)
        assert path.read_bytes().endswith(codestream) and described["images"][0]["data_length"] == len(codestream)
        assert (described["header"]["FHDR"], described["header"]["FSREL"]) == ("NSIF", "USA GBR")
        assert described["images"][0]["subheader"]["IDATIM"] == "20150601102030"
        assert error(made / "in.tif", path) < 0.01 and rules(path) == set()


@pytest.fixture(scope="module")
def foreign(made):
    """As a recorder would write it: two frames of sensor 3 in short packets, among other tables, with no extras."""
    run("nitf-encode", save(made / "b.tif", PIXELS[::-1].copy()), made / "b.7023", "--profile", "spje", "--tile",
        "none")
    frames = [parse((made / name).read_bytes()) for name in ("a.7023", "b.7023")]
    packets = [packet._replace(source=packet.source + 3 * (packet.source == 0x40), flags=8)
               for packet in frames[0] if packet.segment == 0 and packet[:2] != SECURITY]
    packets.insert(1, Packet(*SECURITY, b"SECRET".ljust(72, b"\0") + b"HQ".ljust(1084, b"\0"), 8))
    for time, frame in enumerate(frames, 1):
        codestream = table(frame, SENSOR_DATA)
        packets.append(Packet(0x43, 0x104, table(frame, INDEX), segment=1))
        for at in range(0, len(codestream), 9000):
            packets += [Packet(0x83, 0, codestream[at:at + 9000], 6, 1, time, 0 if at else 2),
                        Packet(0x20, 0, bytes([time]) * 107, segment=1)]
    packets += [Packet(0x30, 0x100, bytes(80), 8, 1), Packet(*END_OF_SEGMENT, b"", segment=1),
                Packet(*END_OF_RECORD, b"", segment=2)]
    return packets


def test_a_recorders_frames(foreign, tmp_path):
    (source := tmp_path / "in").write_bytes(bytes(6) + build(foreign).replace(SYNC, bytes(3) + SYNC))
    described = info(source)
    assert [(image["sensor"], image["time"]) for image in described["images"]] == [(3, "20150601------")] * 2
    assert described["format"] == "STANAG 7023" and described["security"].startswith("SECRET")
    assert rules(source) == set()
    assert np.array_equal(pixels_of(source, tmp_path, "--image", 2), PIXELS[::-1])
    said = run("nitf-repack", source, tmp_path / "a.nsf", "--image", 2, "--set", "FSCLSY=XN").stderr
    assert "platform and sensor tables" in said
    assert [info(tmp_path / "a.nsf")["header"][name] for name in ("FSCLAS", "FSCAUT")] == ["S", "HQ"]
    run("nitf-repack", source, tmp_path / "same.7023")
    assert (tmp_path / "same.7023").read_bytes() == source.read_bytes()


def test_a_chip_keeps_the_other_packets(foreign, tmp_path):
    (source := tmp_path / "in.7023").write_bytes(build(foreign))
    said = run("nitf-repack", source, chip := tmp_path / "chip.7023", "--image", 2, "--window", "0,0,128,100").stderr
    assert all(words in said for words in ("other 1 frame", "index tables", "still describe the old frame"))
    assert np.array_equal(pixels_of(chip, tmp_path), PIXELS[::-1, :100, :128]) and rules(chip) == set()
    packets = parse(chip.read_bytes())
    assert [one for one in packets if one.source <= 0x20] == [one for one in foreign if one.source <= 0x20]
    assert struct.unpack(">I8xI", table(packets, (0x43, 1))[:16]) == (100, 128)


def test_words_that_are_not_known_must_be_restated(foreign, tmp_path):
    (source := tmp_path / "in.7023").write_bytes(
        build(one._replace(data=b"GEHEIM".ljust(1156, b"\0")) if one[:2] == SECURITY else one for one in foreign))
    assert "GEHEIM" in run("nitf-encode", source, tmp_path / "a.nsf", "--wrap", status=1).stderr
    run("nitf-encode", source, tmp_path / "a.nsf", "--wrap", *SECRET)


def without(name):
    return lambda content: build(one for one in parse(content) if one[:2] != name)


def changed(name, **fields):
    return lambda content: build(one._replace(**fields) if one[:2] == name else one for one in parse(content))


def flipped(offset):
    return lambda content: content[:offset] + bytes([content[offset] ^ 1]) + content[offset + 1:]


@pytest.mark.parametrize("spoil, rule", [
    (flipped(30), "record-header-crc"), (flipped(44), "record-data-crc"), (flipped(20), "record-packet"),
    (flipped(-2), "record-length"), (without(END_OF_RECORD), "record-end"), (without(INDEX), "record-index"),
    (without((0x40, 0x100)), "record-compression"), (changed(SENSOR_DATA, flags=0), "record-compression"),
    (changed(DESCRIPTION, data=bytes(9)), "record-description"), (changed(INDEX, segment=7), "record-segment"),
    (lambda content: content[:-200], "record-packet")])
def test_each_fault_is_found(made, tmp_path, spoil, rule):
    (tmp_path / "a.7023").write_bytes(spoil((made / "a.7023").read_bytes()))
    assert rule in rules(tmp_path / "a.7023")


def test_damage_and_refusals(made, tmp_path):
    content = (made / "a.7023").read_bytes()
    for spoilt in content[:-200], flipped(len(content) - 200)(content):
        (tmp_path / "a.7023").write_bytes(spoilt)
        assert np.abs(pixels_of(tmp_path / "a.7023", tmp_path, status=3).astype(int) - PIXELS).mean() < 1
    assert "SPJE" in run("nitf-encode", made / "in.tif", tmp_path / "b.7023", "--profile", "lpje", "--tile", 128,
                         "--poc", "0,0,20,6,3,RLCP", status=1).stderr
    assert "over the limit" in run("nitf-info", made / "a.7023", "--limit", "packets=5", status=1).stderr


def test_public_tables(tmp_path):
    folder = require_data() / "stanag7023"
    described = info(folder / "test.7023")
    assert (sum(described["tables"].values())
            == len((folder / "testPrint_Table_Summary.txt").read_text().splitlines()) - 1)
    assert described["security"] == "UNCLASSIFIED" and described["tables"]["JPEG 2000 Index"] == 1
    assert sum(info(folder / "test3.7023")["tables"].values()) == (folder / "test3.7023").read_bytes().count(SYNC)
    assert "record-header-crc" in rules(folder / "test.7023") - rules(folder / "test3.7023")
    assert "no JPEG 2000 frame" in run("nitf-decode", folder / "test.7023", tmp_path / "a.tif", status=1).stderr
