"""NITF's dates as STAC's."""
import os
import re
from datetime import datetime, timedelta, timezone

from .library import Json

MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()
FIRST_YEAR = 1900


def stamp(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def now() -> str:
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    return stamp(datetime.fromtimestamp(int(epoch), timezone.utc) if epoch.isdecimal() else datetime.now(timezone.utc))


def known_parts(text: str) -> list[int]:
    """Year, month and so on, up to the first that is given as hyphens."""
    if (old := re.fullmatch(r"([0-9]{8})Z([A-Z]{3})([0-9]{2})", text.upper())) and old[2] in MONTHS:
        # NITF 2.0: DDhhmmssZMONYY, where years from 60 are of the last century.
        text = f"{19 if int(old[3]) >= 60 else 20}{old[3]}{MONTHS.index(old[2]) + 1:02}{old[1]}"
    known = re.fullmatch(r"([0-9]{4})((?:[0-9]{2}){0,5})(?:--[-0-9]*)?", text)
    return [int(known[1]), *map(int, re.findall("..", known[2]))] if known else []


def period(text: object) -> Json | None:
    """A date that is known only to the day, say, becomes the range of that day."""
    parts = known_parts(str(text))
    if not parts or parts[0] < FIRST_YEAR:
        return None
    year, month, day, hour, minute, second = [*parts, *(0, 1, 1, 0, 0, 0)[len(parts):]]
    try:
        start = datetime(year, month, day, hour, minute, 59 if second == 60 else second)
        if len(parts) == 6:
            return {"datetime": stamp(start)}
        after = (datetime(year + 1, 1, 1), datetime(year + month // 12, month % 12 + 1, 1), start + timedelta(days=1),
                 start + timedelta(hours=1), start + timedelta(minutes=1))[len(parts) - 1]
    except (ValueError, OverflowError):
        return None
    return {"datetime": None, "start_datetime": stamp(start), "end_datetime": stamp(after - timedelta(seconds=1))}
