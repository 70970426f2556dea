"""What a spatial test returns, for a tile, a part of the tiles, or the whole study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.parallel import stream_threads
from warpdiff.runtime.progress import progress
from warpdiff.welch.regions import Regions
from warpdiff.welch.summit_null import null_counts
from warpdiff.welch.whole_signal import Picture

Tile = TypeVar("Tile")
KEPT_REGIONS = 100_000


class TileResult(NamedTuple):
    """``statistic`` is (row, time), at each row's ``mz`` and the (1 or row, time)
    seconds ``rt``.
    """

    regions: Regions
    null: Ints
    products: Floats
    mz: Floats
    rt: Floats
    statistic: Floats


@dataclass(frozen=True)
class Findings:
    """``null`` holds the counts for q-values, from ``labellings`` of the kind ``null_kind``.

    ``products`` is the (run, run) inner product of the centred signal, and ``scales`` what each
    run's intensities were multiplied by.
    """

    regions: Regions
    null: Ints
    labellings: int
    null_kind: str
    picture: Picture
    products: Floats
    scales: Floats

    @staticmethod
    def join(parts: Sequence["Findings"]) -> "Findings":
        picture = parts[0].picture
        for part in parts[1:]:
            picture = picture.overlaid(part.picture)
        return Findings(
            Regions.join([part.regions for part in parts]).strongest(KEPT_REGIONS),
            np.sum([part.null for part in parts], axis=0),
            parts[0].labellings,
            parts[0].null_kind,
            picture,
            np.sum([part.products for part in parts], axis=0),
            parts[0].scales,
        )


@dataclass(frozen=True)
class AllFindings:
    by_contrast: list[Findings]


def over_tiles(
    test: Callable[[Tile], TileResult],
    tiles: Sequence[Tile],
    picture: Picture,
    runs: int,
    threads: int,
) -> tuple[Regions, Ints, Floats]:
    """Test each tile and draw it on ``picture``. Returns the regions, null counts and products."""
    regions = Regions.join([])
    products = np.zeros((runs, runs))
    null = null_counts(np.zeros(0), np.zeros(0))
    results = stream_threads(test, tiles, threads)
    for _, result in zip(progress(tiles, "testing tiles"), results, strict=True):
        regions = Regions.join([regions, result.regions])
        if len(regions.rt) > 2 * KEPT_REGIONS:
            regions = regions.strongest(KEPT_REGIONS)
        picture.draw(result.mz, result.rt, result.statistic)
        null += result.null
        products += result.products
    return regions.strongest(KEPT_REGIONS), null, products
