"""Two nanoLC runs whose peptides drift singly, with odd and even scans as replicates."""

import itertools

import numpy as np

from benchmarks.harness import FOLDER, analyse, discoveries, shared, sheet_of, show
from support import read
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.raw.reader import read_scans


def halves(name):
    scans = [(1, scan) for scan in read_scans(shared(f"data/bsa/{name}.mzML.gz"))]
    for start in (0, 1):
        write_mzml(
            path := FOLDER / f"bsa/{name}_{start}.mzML", scans[start::2], len(scans[start::2])
        )
        yield path


def landmark_distances():
    """Between each two of the three whole runs, for 15 model-labelled peptides."""
    marks, rows = read(shared("data/bsa/landmarks.tsv")), []
    methods = ["none", "cpm", "mcca"]
    results = analyse(shared("data/bsa/samples.tsv"), "alignments", align={"methods": methods})
    for method in methods:
        warps = read(results / method / "warps.tsv").groupby("sample")
        times = [np.interp(marks[name], warp["rt"], warp["rt_aligned"]) for name, warp in warps]
        apart = np.abs([one - other for one, other in itertools.combinations(times, 2)])
        median, high = np.nanquantile(apart, [0.5, 0.9])
        rows.append({"method": method, "median (s)": median, "90th percentile (s)": high})
    show(rows)


def main():
    landmark_distances()
    sheet = sheet_of({name: list(halves(name)) for name in ("BSA1", "BSA2")})
    rows = []
    for decorrelate in (True, False):
        detect = {"moderated": {"decorrelate": decorrelate}}
        called = discoveries(analyse(sheet, fresh=decorrelate, detect=detect) / "cpm")
        mz, rt, up = (called[name].to_numpy() for name in ("mz", "rt", "up_in"))
        near = (np.abs(mz[:, None] / mz - 1) <= 10e-6) & (np.abs(rt[:, None] - rt) <= 60)
        twin, plain = (near & (up[:, None] != up)).any(axis=1), called["flags"].isna().to_numpy()
        rows.append(
            {
                "decorrelate": decorrelate,
                "calls": len(called),
                "flagged": int((~plain).sum()),
                "share with an opposite twin within 60 s": twin.mean(),
                "the same, of the unflagged": twin[plain].mean(),
            }
        )
    show(rows)
