"""Writes a warp as an OpenMS retention-time transformation."""

from pathlib import Path

from warpdiff.formats.atomic import write_text
from warpdiff.model.warp import Warp

_BEYOND = 1.0  # seconds


def write_trafoxml(path: Path, warp: Warp) -> None:
    """One more pair beyond each end makes OpenMS go on with slope one, as a ``Warp`` does."""
    rt = [warp.rt[0] - _BEYOND, *warp.rt, warp.rt[-1] + _BEYOND]
    pairs = [f'<Pair from="{x:.6f}" to="{y:.6f}"/>' for x, y in zip(rt, warp(rt), strict=True)]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<TrafoXML version="1.1">',
        '<Transformation name="interpolated">',
        '<Param type="string" name="interpolation_type" value="linear"/>',
        '<Param type="string" name="extrapolation_type" value="four-point-linear"/>',
        f'<Pairs count="{len(pairs)}">',
        *pairs,
        "</Pairs>",
        "</Transformation>",
        "</TrafoXML>\n",
    ]
    write_text(path, "\n".join(lines))
