"""The README's chart."""
from collections.abc import Sequence
from html import escape

from .record import TITLES, Record

ROW, LABELS, BARS, TOP = 28, 300, 400, 76
COLOURS = {"avx2": "#1f6fa8", "avx512": "#b4c4d0"}


def svg(records: dict[str, Record], groups: Sequence[str]) -> str:
    """For each figure with a peer, a thick bar for AVX2 and a thin one for AVX-512."""
    shown = {isa: {work: figure.value for work, figure in record.figures(groups).items() if figure.peers}
             for isa, record in records.items()}
    works = list(shown["avx2"] | shown["avx512"])
    unit = BARS / max(value for values in shown.values() for value in values.values())
    width, height = LABELS + BARS + 60, TOP + ROW * len(works) + 8
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" '
             f'font-size="13" fill="#222"><rect width="{width}" height="{height}" fill="#fff"/>',
             '<text x="12" y="20" font-weight="bold">Times faster than the fastest peer (dashed)</text>']
    for y, (isa, record) in zip((40, 58), records.items()):
        lines += [f'<rect x="12" y="{y - 9}" width="10" height="10" fill="{COLOURS[isa]}"/>',
                  f'<text x="28" y="{y}" font-size="11">{TITLES[isa]}: {escape(record.setting())}</text>']
    for index, work in enumerate(works):
        top = TOP + ROW * index
        lines.append(f'<text x="{LABELS - 8}" y="{top + 14}" text-anchor="end">{escape(work)}</text>')
        for isa, y, thickness, font in ("avx2", top, 14, 13), ("avx512", top + 15, 8, 10):
            if value := shown[isa].get(work):
                lines += [f'<rect x="{LABELS}" y="{y}" width="{unit * value:.1f}" height="{thickness}" '
                          f'fill="{COLOURS[isa]}"/>',
                          f'<text x="{LABELS + unit * value + 6:.1f}" y="{y + font - 2}" font-size="{font}">'
                          f'{value:.1f}x</text>']
    lines.append(f'<path d="M{LABELS + unit:.1f} {TOP - 6}V{height - 8}" stroke="#222" stroke-dasharray="3"/></svg>\n')
    return "\n".join(lines)
