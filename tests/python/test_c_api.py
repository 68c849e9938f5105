"""libnitfkit.so.1, from C and through ctypes."""
import ctypes
import json
import re
from pathlib import Path

import nitfkit
import numpy as np
import pytest

from harness import BUILD, ROOT, run
from repack_files import scene

LIBRARY = BUILD / "lib/libnitfkit.so.1"
PIXELS = scene(100, 80, 3)


@pytest.fixture
def path(tmp_path):
    nitfkit.encode(PIXELS, tmp_path / "a.ntf", map=(4326, (10, 0.01, 0, 50, 0, -0.01)))
    return tmp_path / "a.ntf"


def test_from_c(path, tmp_path):
    run("gcc", "-std=c89", "-pedantic", "-Werror", Path(__file__).with_name("c_api.c"), f"-I{ROOT}/libnitf/c", LIBRARY,
        f"-Wl,-rpath,{LIBRARY.parent}", "-o", program := str(tmp_path / "program"))
    assert run(program, path, tmp_path / "chip.ntf").stdout == f"1 {PIXELS[1, 20:60, 10:40].sum()} 10.100 49.800\n"
    assert "with overwrite" in run(program, path, tmp_path / "chip.ntf", status=1).stderr


def test_it_exports_its_header_and_nothing_else():
    exported = re.findall(r" [^UA] (\w+)", run("nm", "-D", "--defined-only", LIBRARY).stdout)
    assert set(exported) == set(re.findall(r"(nitfkit_\w+)\(", (ROOT / "libnitf/c/nitfkit.h").read_text()))


def test_through_ctypes(path, tmp_path):
    library, image, text = ctypes.CDLL(str(LIBRARY)), ctypes.c_void_p(), ctypes.c_char_p()
    library.nitfkit_messages.restype = ctypes.c_char_p

    def options(*texts):
        return (ctypes.c_char_p * (len(texts) + 1))(*texts)

    def read(into, *texts):
        return library.nitfkit_read(image, options(*texts), ctypes.c_void_p(into.ctypes.data),
                                    ctypes.c_size_t(into.nbytes))

    assert library.nitfkit_open(bytes(tmp_path / "absent"), None, ctypes.byref(image)) == -5 and not image
    assert library.nitfkit_open(bytes(path), options(b"threads=1"), ctypes.byref(image)) == 0
    assert read(samples := np.zeros_like(PIXELS)) == 0 and np.array_equal(samples, PIXELS)
    assert read(samples[:1]) == -6 and b"24000 bytes" in library.nitfkit_messages()
    assert read(samples, b"reduce=x") == -6 and library.nitfkit_messages().startswith(b"reduce needs")
    assert read(samples, b"cog") == -6 and library.nitfkit_read(None, None, None, ctypes.c_size_t(0)) == -6
    assert library.nitfkit_describe(image, ctypes.byref(text)) == 0 and json.loads(text.value)["schema"] == 1
    library.nitfkit_free(text)
    library.nitfkit_close(image)
    (tmp_path / "cut.ntf").write_bytes(path.read_bytes()[:-500])
    assert library.nitfkit_decode(bytes(tmp_path / "cut.ntf"), bytes(tmp_path / "a.png"), None) == 1
    assert library.nitfkit_encode(bytes(path), bytes(tmp_path / "a.jp2"), options(b"rate=1")) == 0
