"""One method under one variant of the settings, for the steps that look across several."""

from typing import NamedTuple


class Analysis(NamedTuple):
    """``folder`` holds its results, below ``outdir``. ``values`` are the swept settings.

    ``polarity`` is empty unless both are analysed.
    """

    method: str
    folder: str
    values: dict[str, str]
    q_threshold: float
    polarity: str = ""
