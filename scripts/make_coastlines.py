"""Prints the page's coastlines.json from Natural Earth's ne_110m_land.shp, which is in the public domain.

Debian has it in libmagics++-data, under /usr/share/magics/110m. Each ring is longitudes and latitudes in turn, in
hundredths of a degree.
"""
import json
import sys

from osgeo import ogr

if __name__ == "__main__":
    land = ogr.Open(sys.argv[1])
    rings = [[round(100 * value) for point in ring.GetPoints() for value in point]
             for feature in land.GetLayer() for ring in feature.GetGeometryRef()]
    print(json.dumps(rings, separators=(",", ":")))
