"""Elastic alignment beside fdasrsf on the MBI traces, and the thesis's 1D scores on its E. coli
traces.
"""

import contextlib
import io

import numpy as np

from benchmarks.harness import FOLDER, analyse, race, seconds, shared, show
from support import read
from warpdiff.align.elastic import shapes
from warpdiff.align.elastic.karcher import karcher_warps
from warpdiff.report.style import COLOURS, figure, save

MINUTES = 200  # variances are integrated over the traces' own time axis, as the slides' are


def beside_fdasrsf(functions):
    """Both on every eighth point, five iterations, the whole grid, one thread."""
    import fdasrsf

    found, nodes = {}, functions.shape[1]

    def theirs():
        warp = fdasrsf.fdawarp(functions.T.copy(), np.linspace(0, 1, nodes))
        with contextlib.redirect_stdout(io.StringIO()):
            warp.srsf_align(MaxItr=5, parallel=False)
        found["fdasrsf"] = warp.gam.T

    def ours():
        found["warpdiff"] = karcher_warps(functions[:, :, None], nodes, 5, tolerance=0) / (
            nodes - 1
        )

    times = {"fdasrsf": seconds(theirs)} | race({"warpdiff": ours}, 3)
    variance = {
        name: MINUTES * shapes.variances(functions, found[name])["amplitude_variance"]
        for name in times
    }
    show(
        [
            {
                "tool": n,
                "amplitude variance": variance[n],
                "seconds": t,
                "times as fast": times["fdasrsf"] / t,
            }
            for n, t in times.items()
        ]
    )


def mbi(data):
    beside_fdasrsf(read(data / "mbi_tic.tsv").to_numpy()[::8, 1:].T.copy())
    results = (
        analyse(data / "mbi_samples.tsv", align={"methods": ["srsf"]}, detect={"permutations": 0})
        / "srsf"
    )
    print("The workflow, on all 2,001 points:\n")
    curves = read(results / "match_curves.tsv").query("rank == 1")
    show(
        [
            dict(MINUTES * read(results / "variances.tsv").iloc[0])
            | dict(zip(curves.distance, curves.matched, strict=True))
        ]
    )


def ecoli(data):
    settings = {
        "none": {"methods": ["none"]},
        "dtw": {"methods": ["dtw"]},
        "dtw, no slope limit or smoothing": {
            "methods": ["dtw"],
            "dtw": {"max_slope": None, "warp_smoothing": 0},
        },
        "cow": {"methods": ["cow"]},
        "cpm": {"methods": ["cpm"]},
        "cpm, 7 scale states": {"methods": ["cpm"], "cpm": {"scale_states": 7}},
    }
    traces, rows = read(data / "ecoli_tic.tsv"), []
    canvas, panels = figure(rows=3, columns=2, height=7, sharex=True, sharey=True)
    for (name, align), axes in zip(settings.items(), panels, strict=True):
        results = (
            analyse(data / "ecoli_samples.tsv", fresh=not rows, align=align) / align["methods"][0]
        )
        rows.append({"method": name, "1D score": read(results / "scores.tsv").score_1d[0]})
        scale = read(results / "quality.tsv").set_index("sample").scale
        for sample, warp in read(results / "warps.tsv").groupby("sample"):
            axes.plot(
                warp.rt_aligned,
                traces[sample] * scale[sample] / warp.gain.fillna(1).to_numpy(),
                linewidth=0.5,
                color=COLOURS[1],
                alpha=0.6,
            )
        axes.set(title=f"{name}: 1D score {rows[-1]['1D score']:.4f}")
    canvas.supxlabel("Aligned time (scans)")
    canvas.supylabel("Total ion count (relative)")
    save(canvas, FOLDER / "ecoli.png")
    show(rows)


def main():
    mbi(shared("data/chromatograms"))
    ecoli(shared("data/chromatograms"))
