"""Helpers that tests and benchmarks share."""

import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import yaml

from warpdiff.binning.collect import collect
from warpdiff.binning.overview import overview
from warpdiff.binning.resolution import choose_grid
from warpdiff.features.detect.find import find_features
from warpdiff.features.normalised import normalised
from warpdiff.features.quantify import quantify
from warpdiff.features.scales import Scales
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Warp
from warpdiff.normalise.runs import RunSheet
from warpdiff.results.comparison import compare
from warpdiff.results.rank_features import rank_features
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.smoothing import choose_smoothing
from warpdiff.simulate.instrument import measure
from warpdiff.stats.options import Options

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def snakemake(folder, *options, snakefile=ROOT / "Snakefile", wrapper=(), env=None):
    command = [*wrapper, sys.executable, "-m", "snakemake", "-s", snakefile, *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, env=env)


def warpdiff_command(folder, *arguments, **variables):
    env = os.environ | {"PYTHONPATH": str(ROOT / "scripts")} | variables
    command = [sys.executable, "-m", "warpdiff", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, env=env)


def rules_run(done):
    """The rule of each job that Snakemake ran, or would run."""
    assert done.returncode == 0, done.stderr[-4000:]
    return re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE)


def try_study(folder, settings, *options, cores=2, **how):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    return snakemake(folder, *options, "--cores", str(cores), "--configfile", "study.yaml", **how)


def run_study(folder, settings, *options, **how):
    done = try_study(folder, settings, *options, **how)
    assert done.returncode == 0, done.stderr[-6000:]
    return folder / settings.get("outdir", "results")


def read(path):
    text = dict.fromkeys(("sample", "class", "up_in", "protein"), str)
    return pd.read_csv(
        path, sep="\t", dtype=text, keep_default_na=False, na_values=[""], low_memory=False
    )


def unaligned(runs, **binning):
    """Stored runs as a study, with warps that change nothing."""
    survey = overview(runs, choose_grid(runs, **binning), range(len(runs)))
    still = [Warp.identity(run.rt) for run in runs]
    return AlignedRuns(survey.binned(runs), still, survey.scales, survey.peak_width)


def simulated(recipe, ions=None):
    """``ions`` may give each run's own mixture, by its number."""
    names = enumerate(recipe.runs())
    return unaligned([collect(measure(recipe, name, ions and ions(k))) for k, name in names])


def measured(study, design, threads=1, filter_length=None, **options):
    """The study's features, at the TVD's filter unless a length is given."""
    if filter_length is None:
        filter_length = choose_smoothing(study, [design.runs_of(s) for s in (True, False)]).length
    scales = Scales(study, filter_length)
    features = find_features(scales, design.runs, threads=threads)
    quantities = quantify([features], scales, design.runs, threads=threads, **options)
    strata = {k: str(n) for unit, n in zip(design.units, design.stratum, strict=True) for k in unit}
    batches = [strata.get(k, "") for k in range(len(study.runs))]
    sheet = RunSheet.plain(len(study.runs))._replace(tested=design.runs, batches=batches)
    return normalised(quantities, sheet)


def ranked_in(quantities, design, **options):
    return rank_features(quantities, compare(quantities, design, Options(**options)))


def find(study, design, **options):
    return ranked_in(measured(study, design), design, **options)


def drifting_traces(seed, runs=5, channels=8, drift=15.0, points=400):
    """Traces of Gaussian peaks 12 s wide, and the (run, peak) times at which they elute."""
    rng = np.random.default_rng(seed)
    centre = rng.uniform(0.12, 0.88, (channels, 4)) * 1.5 * points
    height = rng.uniform(1, 3, centre.shape)
    traces, times = [], []
    for _ in range(runs):
        rt = 1.5 * np.arange(points) + rng.uniform(0, 0.5, points)
        a, b, phase = rng.uniform(-1, 1, 3)
        own = centre + drift * (a + 0.5 * b * np.sin(centre / 150 + 3 * phase))
        peaks = height * np.exp(-0.5 * ((rt[:, None, None] - own) / 5) ** 2)
        traces.append(Traces(rt, peaks.sum(axis=2) + rng.normal(0, 0.03, (points, channels))))
        times.append(own.ravel())
    return traces, np.array(times)


def spread(warps, times):
    """The median over peaks of their standard deviation across runs, once warped."""
    return np.median(np.std([warp(own) for warp, own in zip(warps, times, strict=True)], axis=0))


def svg_texts(path):
    """Return the texts of an SVG file, which must be sound XML without scripts or links."""
    elements = list(ElementTree.parse(path).iter())
    assert not {"script", "a", "foreignObject"} & {each.tag.split("}")[-1] for each in elements}
    return ["".join(each.itertext()).strip() for each in elements if each.tag.endswith("}text")]
