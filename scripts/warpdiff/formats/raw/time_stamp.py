"""When a run was acquired."""

import re
from datetime import UTC, datetime
from pathlib import Path

from warpdiff.formats.compressed import open_plain
from warpdiff.formats.raw.thermo import THERMO_MARK, acquisition_time

_HEAD = 1 << 18
_MZML = re.compile(rb'startTimeStamp="([^"]{10,40})"')
# ANDI has YYYYMMDDhhmmss and the zone, which some instruments write with marks between.
_ANDI = re.compile(
    rb"experiment_date_time_stamp.{1,16}?(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)",
    re.DOTALL,
)


def start_time(path: Path) -> float | None:
    """Return seconds since 1970, if a Thermo file or the head of an mzML or ANDI file says."""
    with open_plain(path) as file:
        head = file.read(_HEAD)
    if head.startswith(THERMO_MARK):
        return acquisition_time(path)
    try:
        if match := _MZML.search(head):
            time = datetime.fromisoformat(match[1].decode())
        elif match := _ANDI.search(head):
            time = datetime.strptime(b"".join(match.groups()).decode(), "%Y%m%d%H%M%S")
        else:
            return None
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    except ValueError:
        return None
