"""Which compounds the user's limits on quality keep out of the tests."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools
from warpdiff.results.flags import BACKGROUND, UNSTABLE
from warpdiff.results.quality import Quality

REJECTED = "rejected in the corrections"


class Filters(NamedTuple):
    """The section ``filters``. A limit of None removes nothing."""

    max_blank_ratio: float | None = None
    max_qc_cv: float | None = None
    min_detection_rate: float | None = None

    def _checks(self, quality: Quality) -> Iterator[tuple[str, float | None, Bools, Bools]]:
        """Yield each measure with its limit, the compounds beyond that, and those with its flag."""
        rate, ratio, cv, _ = quality
        blank, variation, rare = (np.nan if limit is None else limit for limit in self)
        yield "blank ratio", self.max_blank_ratio, ratio > blank, ratio > BACKGROUND
        yield "QC variation", self.max_qc_cv, cv > variation, cv > UNSTABLE
        yield "detection rate", self.min_detection_rate, np.nan_to_num(rate) < rare, ~(rate > 0)

    def reasons(self, quality: Quality) -> list[str]:
        """Return the first filter that removes each compound, or else an empty text."""
        reasons = np.full(len(quality.flags), "", object)
        for name, _, is_beyond, _ in self._checks(quality):
            reasons[is_beyond & (reasons == "")] = f"filtered by its {name}"
        return list(reasons)

    def counts(self, quality: Quality, left_out: list[str]) -> list[dict[str, Any]]:
        """Return a row for each measure: how many compounds have it, fail it, and were removed."""
        values = quality.blank_ratio, quality.qc_cv, quality.detection_rate
        return [
            {
                "measure": name,
                "compounds": len(own),
                "judged": int(np.isfinite(own).sum()),
                "flagged": int(is_flagged.sum()),
                "limit": np.nan if limit is None else limit,
                "removed": left_out.count(f"filtered by its {name}"),
            }
            for own, (name, limit, _, is_flagged) in zip(values, self._checks(quality), strict=True)
        ]
