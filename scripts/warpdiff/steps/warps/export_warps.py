"""Writes the warps."""

from pathlib import Path

import numpy as np

from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.formats.trafoxml import write_trafoxml
from warpdiff.model.names import order_of_names, slug
from warpdiff.model.warp import Alignment


def run(warps: Path, table: Path, trafo: Path, names: list[str]) -> None:
    parts = []
    for name, warp in zip(names, load(warps, Alignment).warps, strict=True):
        write_trafoxml(trafo / f"{slug(name)}.trafoXML", warp)
        sd, gain = (
            np.full(len(warp.rt), np.nan) if v is None else v.round(4) for v in (warp.sd, warp.gain)
        )
        parts.append(
            {
                "sample": [name] * len(sd),
                "rt": warp.rt,
                "rt_aligned": warp.aligned,
                "rt_aligned_sd": sd,
                "gain": gain,
            }
        )
    write_table(table, *(parts[k] for k in order_of_names(names)), digits=12)
