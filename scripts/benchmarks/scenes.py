"""The files that are timed, each made when it is first needed."""
import os
from collections.abc import Callable
from pathlib import Path

from .timing import ROOT, Command

MAKE_SCENE = Path(os.environ.get("NITFKIT_DATA", ROOT.parent / "shared/data")).parent / "tools/make-scene"
GDAL_NPJE = ["-of", "NITF", "-co", "IC=C8", "-co", "JPEG2000_DRIVER=JP2OpenJPEG", "-co", "NBITS=11",
             "-co", "PROFILE=NPJE_NUMERICALLY_LOSSLESS"]


class Scenes:
    """Square 11-bit scenes: `source` mirrored out, else the shared real scene, else a synthetic one."""

    def __init__(self, folder: Path, source: Path | None) -> None:
        self.folder, self.source = folder, source
        if not source and not MAKE_SCENE.exists():
            print(f"{MAKE_SCENE} is absent, so the scene is synthetic. Give real imagery with --scene.\n")
            self.source = self.made("drawn.tif", lambda path: [ROOT / "testdata/make_scene.py", path, 2600, 2600])

    def made(self, name: str, words: Callable[[Path], list[object]]) -> Path:
        path = self.folder / name
        if not path.exists():
            Command(words(path)).run()
        return path

    def tiff(self, side: int) -> Path:
        path = self.folder / f"{side}.tif"
        if self.source and not path.exists():
            mirror(self.source, side, path)
        return self.made(path.name, lambda out: [MAKE_SCENE, side, out])

    def pgm(self, side: int) -> Path:
        """Every peer takes its depth from a PGM's maximum."""
        return self.made(f"{side}.pgm", lambda out: ["gdal_translate", "-co", "MAXVAL=2047", self.tiff(side), out])

    def encoded(self, side: int, *options: str, suffix: str = ".ntf") -> Path:
        return self.made(f"{side}{''.join(options)}{suffix}",
                         lambda out: ["nitf-encode", self.tiff(side), out, "--bits", 11, *options])

    def located(self, side: int) -> Path:
        return self.encoded(side, "--set=ICORDS=D",
                            "--set=IGEOLO=" + "+36.020-115.020+36.020-115.000+36.000-115.000+36.000-115.020")

    def by_gdal(self, side: int) -> Path:
        return self.made(f"{side}-gdal.ntf", lambda out: ["gdal_translate", *GDAL_NPJE, self.tiff(side), out])

    def uncompressed(self, side: int) -> Path:
        return self.made(f"{side}-nc.ntf", lambda out: ["gdal_translate", "-of", "NITF", self.tiff(side), out])

    def codestream(self, nitf: Path) -> Path:
        """The peers' own tools do not read NITF."""
        return self.made(f"{nitf.name}.j2k", lambda out: ["nitf-info", nitf, "--extract", "image:1", "-o", out])


def mirror(source: Path, side: int, out: Path) -> None:
    import numpy as np
    from osgeo import gdal

    dataset = gdal.Open(str(source))
    pixels = dataset.GetRasterBand(1).ReadAsArray()[:side, :side]
    if pixels.min() < 0 or pixels.max() > 2047:
        raise SystemExit(f"benchmark: the first band of {source} does not fit 11 bits")
    tiff = gdal.GetDriverByName("GTiff").Create(str(out), side, side, 1, gdal.GDT_UInt16, ["TILED=YES"])
    tiff.WriteArray(np.pad(pixels, [(0, side - length) for length in pixels.shape], mode="symmetric"))
