"""Memory and time on a large image."""
from ..bench import SIDE, Bench, Figures, group
from ..timing import Figure

LARGE = 16384


def both_ways(bench: Bench, layout: str, megabytes: int, suffix: str, *options: str) -> Figures:
    scenes = bench.scenes
    commands = {
        "Encode": [bench.ours("nitf-encode", scenes.tiff(side), "a" + suffix, "--bits", 11, *options)
                   for side in (SIDE, LARGE)],
        "Decode": [bench.ours("nitf-decode", scenes.encoded(side, *options, suffix=suffix), "a.tif")
                   for side in (SIDE, LARGE)]}
    for work, (small, large) in commands.items():
        seconds, memory = bench.timer.once(large)
        yield Figure(f"{work} {LARGE} pixels, {layout}: peak memory", memory / 1e6, megabytes, True, " MB", seconds)
        yield Figure(f"{work} {LARGE} pixels, {layout}: time a pixel over that at {SIDE}",
                     seconds / (LARGE / SIDE) ** 2 / bench.timer.seconds(small))


@group("scale-tiled", headline=True)
def tiled(bench: Bench) -> Figures:
    yield from both_ways(bench, "tiled", 96, ".ntf")


@group("scale-one-tile")
def one_tile(bench: Bench) -> Figures:
    yield from both_ways(bench, "one tile", 256, ".j2k", "--profile", "spje")
