"""HTJ2K beside OpenJPH, which has one thread."""
import math
from pathlib import Path

from ..bench import SIDE, Bench, Figures, group
from ..timing import Command, Figure

# OpenJPH has no rate control. On the shared scene these steps of its own give about 3.5 and 1 bits a pixel.
STEPS = {"high": 0.005, "low": 0.035}


def our_encoding(bench: Bench, *options: object) -> Command:
    return Command(["nitf-encode", bench.scenes.pgm(SIDE), bench.out("a.j2c"), "--ht", "-j", 1, *options])


def their_encoding(bench: Bench, *options: object) -> Command:
    return Command(["ojph_compress", "-i", bench.scenes.pgm(SIDE), "-o", bench.out("a.j2c"), *options])


def size_and_error(bench: Bench, encoding: Command) -> tuple[int, float]:
    """In bytes, and the mean squared error after OpenJPH's decoder."""
    import numpy as np

    def pixels(pgm: Path) -> "np.typing.NDArray[np.float32]":
        return np.frombuffer(pgm.read_bytes()[-2 * SIDE * SIDE:], ">u2").astype(np.float32)

    bench.timer.run(encoding)
    Command(["ojph_expand", "-i", bench.out("a.j2c"), "-o", bench.out("a.pgm")]).run()
    errors = pixels(bench.out("a.pgm")) - pixels(bench.scenes.pgm(SIDE))
    return bench.out("a.j2c").stat().st_size, float(np.mean(errors * errors, dtype=np.float64))


@group("ht-lossless", headline=True)
def lossless(bench: Bench) -> Figures:
    yield bench.timer.compare("HTJ2K encode, lossless, one thread", 3, our_encoding(bench),
                              {"OpenJPH": their_encoding(bench, "-reversible", "true")})
    coded = bench.scenes.encoded(SIDE, "--ht", suffix=".j2c")
    ours = Command(["nitf-decode", coded, bench.out("a.pgm"), "-j", 1])
    peer = Command(["ojph_expand", "-i", coded, "-o", bench.out("a.pgm")])
    yield bench.timer.compare("HTJ2K decode, lossless, one thread", 3, ours, {"OpenJPH": peer})


@group("ht-rate", headline=True)
def to_a_rate(bench: Bench) -> Figures:
    """We are asked for the size that OpenJPH comes to. Its error at our size is taken between two of its steps."""
    for name, step in STEPS.items():
        peer = their_encoding(bench, "-qstep", step)
        size, their_error = size_and_error(bench, peer)
        ours = our_encoding(bench, "--rate", 8 * size / SIDE ** 2)
        yield bench.timer.compare(f"HTJ2K encode to a {name} rate, one thread", 1.2, ours, {"OpenJPH": peer})
        near_size, near_error = size_and_error(bench, their_encoding(bench, "-qstep", step * 1.03))
        our_size, our_error = size_and_error(bench, ours)
        their_error *= (near_error / their_error) ** ((our_size - size) / (near_size - size))
        gain = 10 * math.log10(their_error / our_error)
        yield Figure(f"HTJ2K at that {name} rate: PSNR over OpenJPH's at our size", gain, 0, unit=" dB")
