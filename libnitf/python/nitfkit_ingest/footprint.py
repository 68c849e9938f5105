"""GeoJSON footprints (RFC 7946): anticlockwise, and cut at the antimeridian."""
import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from .library import Json

Point: TypeAlias = tuple[float, float]
Ring: TypeAlias = list[Point]


def wrapped(degrees: float) -> float:
    return degrees if -180 <= degrees <= 180 else (degrees + 180) % 360 - 180


def edges(ring: Sequence[Point]) -> Iterable[tuple[Point, Point]]:
    return zip(ring, [*ring[1:], *ring[:1]])


def turn(a: Point, b: Point, c: Point) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def hull(points: Iterable[Point]) -> Ring:
    """Anticlockwise. It also untangles corners that a producer gave in the wrong order."""
    ordered = sorted(set(points))
    ring: Ring = []
    for side in ordered, ordered[::-1]:
        chain: Ring = []
        for point in side:
            while len(chain) > 1 and turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        ring += chain[:-1]
    return ring or ordered


def clip(ring: Ring, meridian: float, side: int) -> Ring:
    """The part that is east (side 1) or west (side -1) of a meridian."""
    kept = []
    for (x0, y0), (x1, y1) in edges(ring):
        if (x0 - meridian) * side >= 0:
            kept.append((x0, y0))
        if (x0 - meridian) * (x1 - meridian) < 0:
            kept.append((meridian, y0 + (y1 - y0) * (meridian - x0) / (x1 - x0)))
    return kept


def outline(corners: Sequence[Point], sides: Sequence[Sequence[Point]]) -> Ring:
    """The corners, and the points along each side that bow away from it by over a thousandth of its length."""
    ring = []
    for (start, (lon, lat)), side in zip(edges(corners), sides):
        end = start[0] + wrapped(lon - start[0]), lat
        least = math.dist(start, end) ** 2 / 1000
        ring.append(start)
        if least > 0:
            ring += [(x, y) for x, y in side if abs(turn(start, end, (start[0] + wrapped(x - start[0]), y))) > least]
    return ring


def pieces(corners: Sequence[Point], centre: float) -> list[Ring]:
    """One image's footprint. Its outline alone does not say which way round the globe it lies; its centre does."""
    corners = [(lon, max(-90, min(90, lat))) for lon, lat in corners]
    if abs(sum(wrapped(b[0] - a[0]) for a, b in edges(corners))) > 180 and min(abs(lat) for _, lat in corners) > 45:
        # It surrounds a pole.
        edge = min((lat for _, lat in corners), key=abs)
        return [hull((lon, lat) for lon in (-180, 180) for lat in (edge, 90 if edge > 0 else -90))]
    ring = hull((centre + wrapped(lon - centre), lat) for lon, lat in corners)
    parts = [hull((round(x + shift, 9), round(y, 9)) for x, y in clip(clip(ring, -180 - shift, 1), 180 - shift, -1))
             for shift in (0, 360, -360)]
    return [part for part in parts if part]


def apart(one: Ring, other: Ring) -> bool:
    return any(all(turn(a, b, point) < 0 for point in second)
               for first, second in ((one, other), (other, one)) for a, b in edges(first))


def merged(rings: Iterable[Ring]) -> list[Ring]:
    """The parts of a MultiPolygon may not overlap, so those that do become their hull."""
    result: list[Ring] = []
    for ring in rings:
        while touching := [other for other in result if not apart(ring, other)]:
            result = [other for other in result if other not in touching]
            ring = hull(point for part in (ring, *touching) for point in part)
        result.append(ring)
    return result


def bounding_box(rings: list[Ring]) -> list[float]:
    """West is greater than east if the box crosses the antimeridian: it leaves out the widest gap."""
    spans = sorted((min(x for x, _ in ring), max(x for x, _ in ring)) for ring in rings)
    west, east = spans[0][0], max(end for _, end in spans)
    widest, reach = 360 - (east - west), spans[0][1]
    for start, end in spans[1:]:
        if start - reach > widest:
            widest, west, east = start - reach, start, reach
        reach = max(reach, end)
    latitudes = [y for ring in rings for _, y in ring]
    return [west, min(latitudes), east, max(latitudes)]


def located(rings: list[Ring]) -> Json:
    """The members `geometry` and `bbox` of an item."""
    if not rings:
        return {"geometry": None}
    if areas := merged(ring for ring in rings if len(ring) > 2):
        polygons = [[[*ring, ring[0]]] for ring in areas]
        geometry: Json = {"type": "MultiPolygon", "coordinates": polygons}
        return {"geometry": geometry if len(areas) > 1 else {"type": "Polygon", "coordinates": polygons[0]},
                "bbox": bounding_box(areas)}
    # An image that is smaller than the precision of its corners.
    points = [point for ring in rings for point in ring]
    return {"geometry": {"type": "MultiPoint", "coordinates": points}, "bbox": bounding_box([[one] for one in points])}
