"""Runs one peer from raw runs to a feature table. It is started by the Python that has that peer.

Usage: pipelines.py PEER FOLDER SETTINGS. The runs lie in FOLDER/data, SETTINGS is JSON, and the
table is written to FOLDER/features.tsv, with ``mz``, ``rt`` in seconds, and a column for each run.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

CORES = 2


def with_values(algorithm, values):
    parameters = algorithm.getDefaults()
    for key, value in values.items():
        assert parameters.exists(key), key
        parameters.setValue(key, value)
    algorithm.setParameters(parameters)
    return algorithm


def find_features(path, ppm, floor, peak_width):
    """Write the features of one run by FeatureFinderMetabo's three steps, and return their file."""
    import pyopenms as oms

    experiment = oms.MSExperiment()
    oms.MzMLFile().load(str(path), experiment)
    detection = {"mass_error_ppm": ppm, "noise_threshold_int": floor}
    detection["min_trace_length"] = peak_width / 2
    # Estimating the scatter anew breaks the traces of an instrument that rounds its m/z.
    detection["reestimate_mt_sd"] = "true" if ppm < 100 else "false"
    traces = with_values(oms.MassTraceDetection(), detection).run(experiment, 0)
    widths = {"chrom_fwhm": peak_width, "min_fwhm": peak_width / 4, "max_fwhm": 4 * peak_width}
    peaks = with_values(oms.ElutionPeakDetection(), widths).detectPeaks(traces)
    assembly = {"chrom_fwhm": peak_width, "isotope_filtering_model": "none"}
    features = oms.FeatureMap()
    with_values(oms.FeatureFindingMetabo(), assembly).run(peaks, features)
    features.setUniqueIds()
    stored = str(path.with_suffix(".featureXML"))
    oms.FeatureXMLFile().store(stored, features)
    return stored


def pyopenms(folder, ppm, floor, peak_width):
    """Find features in each run, align by pose clustering, and link by the KD-tree linker."""
    os.environ["OMP_NUM_THREADS"] = "1"
    import pyopenms as oms

    paths = sorted(folder.glob("data/*.mzML"))
    find = partial(find_features, ppm=ppm, floor=floor, peak_width=peak_width)
    maps = []
    with ProcessPoolExecutor(CORES) as pool:
        for stored in pool.map(find, paths):
            maps.append(oms.FeatureMap())
            oms.FeatureXMLFile().load(stored, maps[-1])
    pairing = {
        "max_num_peaks_considered": 2000,
        "superimposer:mz_pair_max_distance": 1e-3 * ppm,
        "pairfinder:distance_MZ:unit": "ppm",
        "pairfinder:distance_MZ:max_difference": 2 * ppm,
    }
    aligner = with_values(oms.MapAlignmentAlgorithmPoseClustering(), pairing)
    largest = max(range(len(maps)), key=lambda k: maps[k].size())
    aligner.setReference(maps[largest])
    for features in maps[:largest] + maps[largest + 1 :]:
        oms.MapAlignmentTransformer().transformRetentionTimes(
            features, aligner.align(features), True
        )
    linking = {"link:mz_tol": 2 * ppm, "link:rt_tol": 1.5 * peak_width, "nr_partitions": 1}
    linking |= {"warp:mz_tol": 2 * ppm, "warp:rt_tol": 4 * peak_width}
    consensus = oms.ConsensusMap()
    with_values(oms.FeatureGroupingAlgorithmKD(), linking).group(maps, consensus)
    rows = []
    for group in consensus:
        areas = {paths[f.getMapIndex()].stem: f.getIntensity() for f in group.getFeatureList()}
        rows.append({"mz": group.getMZ(), "rt": group.getRT(), **areas})
    return pd.DataFrame(rows)


def command(folder, name, *arguments):
    subprocess.run([Path(sys.executable).parent / name, *arguments], cwd=folder, check=True)


def asari(folder, ppm, floor):
    """Take its preferred table. Version 1.18.5 reads its tolerance only from a file."""
    values = {"mode": "pos", "multicores": CORES, "mz_tolerance_ppm": ppm}
    values |= {"min_intensity_threshold": floor, "min_peak_height": 3 * floor}
    (folder / "asari.json").write_text(json.dumps(values))
    command(folder, "asari", "process", "--input", "data", "--parameters", "asari.json")
    table = pd.read_csv(next(folder.glob("*/preferred_Feature_table.tsv")), sep="\t")
    return table.assign(rt=table["rtime"])


def masscube(folder, floor):
    """Run its untargeted workflow, with its own tolerances."""
    share = (CORES + 0.1) / os.cpu_count()
    lines = ["name,value", "ion_mode,positive", f"ms1_abs_int_tol,{floor}"]
    (folder / "parameters.csv").write_text("\n".join([*lines, f"percent_cpu_to_use,{share}"]))
    command(folder, "untargeted-metabolomics")
    table = pd.read_csv(folder / "aligned_feature_table.txt", sep="\t", low_memory=False)
    return table.assign(mz=table["m/z"], rt=60 * table["RT"])


if __name__ == "__main__":
    work = Path(sys.argv[2]).resolve()
    pipeline = {"pyOpenMS": pyopenms, "asari": asari, "MassCube": masscube}[sys.argv[1]]
    runs = [path.stem for path in sorted(work.glob("data/*.mzML"))]
    found = pipeline(work, **json.loads(sys.argv[3])).reindex(columns=["mz", "rt", *runs])
    found.to_csv(work / "features.tsv", sep="\t", index=False)
