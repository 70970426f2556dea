"""A small label-free DDA study with known truth: its runs, its FASTA file and its sheet."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from pyteomics.mass import fast_mass, std_aa_mass
from scipy import stats

from rawfiles import document, fragment_spectrum, spectrum
from warpdiff.formats.tables.writer import write_rows
from warpdiff.model.runs import Scan

PROTON = 1.007276
PROTEINS, PEPTIDES_EACH = 60, 4
UP, ABSENT, LONE = range(6), range(6, 9), 9  # the proteins that are up or only in the cases
UNKNOWN = 3  # So many peptides are in no database, and are up in the cases too.
MZ_OFFSET, WIDTH, FLOOR = 12e-6, 9.0, 1000.0
TIMES = np.arange(0, 330, 1.5)


class Truth(NamedTuple):
    peptides: pd.DataFrame
    fasta: str


def name_of(protein):
    return f"sp|Q{protein:03}|P{protein}_TEST"


def truth(seed=0):
    """One peptide of the protein LONE is up in the cases, and its others are not."""
    rng = np.random.default_rng(seed)
    letters = list("ADEFGHLNQSTVWY")
    count = PROTEINS * PEPTIDES_EACH + UNKNOWN
    sequences = ["".join(rng.choice(letters, rng.integers(8, 14))) + "K" for _ in range(count)]
    table = pd.DataFrame({"peptide": sequences, "protein": np.arange(count) // PEPTIDES_EACH})
    is_up = table["protein"].isin([*UP, PROTEINS]) | (table.index == LONE * PEPTIDES_EACH)
    table = table.assign(
        mz=[fast_mass(each, charge=2) for each in sequences],
        rt=rng.uniform(40, 290, count),
        height=rng.uniform(4e4, 4e5, count),
        control=np.select([is_up, table["protein"].isin(ABSENT)], [0.25, 0.0], 1.0),
        fraction=rng.uniform(-0.5, 1.5, count).clip(0, 1),
    )
    known = table[table["protein"] < PROTEINS].groupby("protein")["peptide"].sum()
    entries = (
        f">{name_of(n)} <Protein> {n} OS=None GN=G{n}\n{text}\n" for n, text in known.items()
    )
    return Truth(table, "".join(entries))


def fragments(peptide, rt, rng):
    masses = np.cumsum([std_aa_mass[letter] for letter in peptide])
    ions = np.r_[masses[:-1], masses[-1] + 18.010565 - masses[:-1]] + PROTON
    ions = ions[rng.random(len(ions)) < 0.8]
    mz = np.r_[ions * (1 + 3e-6 * rng.normal(size=len(ions))), rng.uniform(150, 1400, 20)]
    height = np.r_[rng.uniform(20, 100, len(ions)), rng.uniform(2, 10, 20)]
    return Scan(rt, np.sort(mz), height[np.argsort(mz)], polarity=1)


def run_text(peptides, heights, rng):
    """Return a run as mzML, in which about half of the peptides get a spectrum."""
    apex = peptides["rt"].to_numpy() + rng.normal(0, 4) + rng.normal(0, 0.7, len(peptides))
    mz = peptides["mz"].to_numpy()[:, None] + np.arange(4) * 1.00287 / 2
    shares = stats.poisson.pmf(np.arange(4), 2 * mz[:, :1] / 1850)
    is_picked = (rng.random(len(apex)) < 0.55) & (heights > 10 * FLOOR)
    picked_at = np.where(is_picked, TIMES.searchsorted(apex + rng.normal(0, 2, len(apex))), -1)
    spectra = []
    for number, time in enumerate(TIMES.tolist()):
        level = shares * (heights * np.exp(-0.5 * ((time - apex) * 2.355 / WIDTH) ** 2))[:, None]
        level *= rng.lognormal(0, 0.05, level.shape)
        seen = mz[level > FLOOR] * (1 + MZ_OFFSET + 1e-6 * rng.normal(size=(level > FLOOR).sum()))
        x = np.r_[seen, rng.uniform(400, 1000, 10)]
        y = np.r_[level[level > FLOOR], FLOOR * rng.uniform(1, 1.5, 10)]
        spectra.append(spectrum(len(spectra), Scan(time, np.sort(x), y[np.argsort(x)], polarity=1)))
        for row in np.flatnonzero(picked_at == number):
            scan = fragments(peptides["peptide"][row], time + 0.5, rng)
            precursor = mz[row, 0] * (1 + MZ_OFFSET + 1e-6 * rng.normal())
            spectra.append(fragment_spectrum(len(spectra), scan, precursor, 2))
    return document(spectra)


def write_study(folder, each=3, has_fractions=False):
    """Write runs/, proteins.fasta and samples.tsv, and return the truth."""
    known, rng = truth(), np.random.default_rng(1)
    peptides = known.peptides
    (folder / "runs").mkdir(parents=True)
    (folder / "runs/proteins.fasta").write_text(known.fasta)
    rows = []
    for group in ("case", "control"):
        for number in range(each):
            name = f"{group}_{number}"
            heights = peptides["height"] * (peptides["control"] if group == "control" else 1)
            heights = (
                heights.to_numpy() * rng.lognormal(0, 0.06, len(heights)) * rng.uniform(0.8, 1.2)
            )
            first = peptides["fraction"].to_numpy() ** rng.uniform(0.5, 2)
            for fraction, share in (
                {"A": first, "B": 1 - first}.items() if has_fractions else [("", 1)]
            ):
                path = f"runs/{name}{fraction}.mzML"
                (folder / path).write_text(run_text(peptides, heights * share, rng))
                row = {"sample": name + fraction, "class": group, "path": path}
                rows.append(row | ({"subject": name, "fraction": fraction} if fraction else {}))
    write_rows(folder / "samples.tsv", rows)
    return known
