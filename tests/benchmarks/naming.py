"""MS2 spectra on the BSA runs, and names from a library on the plasFIA runs."""

import numpy as np
import pandas as pd
from pyteomics import mgf

from benchmarks.harness import FOLDER, analyse, discoveries, shared, sheet_of, show
from support import read
from warpdiff.formats.identifications.reader import read_identifications
from warpdiff.model.chemistry import PROTON, parse_formula

# In the order of spikes.tsv. Each is checked against that file's m/z.
FORMULAE = [
    *("C9H17NO4", "C6H11N3", "C9H19NO4", "C4H11N5", "C9H16O4"),
    *("C18H39NO2", "C17H21NO", "C18H37NO2", "C15H10O2", "C16H12O5"),
    *("C8H7N", "C5H12N4O3", "C5H4N4", "C10H7NO2", "C18H39NO3"),
    *("C6H10O5", "C10H13N3", "C18H20FN3O4", "C22H32O3", "C13H16N2O2"),
    *("C21H32N2O", "C19H16O4", "C24H47NO7", "C10H8O3", "C16H21NO2"),
    *("C17H23NO", "C18H25NO", "C6H15NO3", "C14H11Cl2NO2", "C8H9NO"),
    *("C17H23NO3", "C18H34N2O6S", "C21H26O5", "C32H41N5O5", "C13H25NO4"),
    *("C12H14N2O2", "C5H5N5O", "C11H16N4O4", "C18H35NO", "C22H43NO"),
]


def other_formulae(count):
    """Random ones that obey valence, over the spikes' range of mass."""
    rng, found = np.random.default_rng(0), set()
    while len(found) < count:
        carbon = rng.integers(4, 33)
        n, o, s, cl = rng.poisson([1.3, 1 + carbon / 6, 0.12, 0.08])
        hydrogen = 2 * carbon + 2 + n - cl - 2 * rng.integers(carbon * 0.7)
        counts = {"C": carbon, "H": hydrogen, "N": n, "O": o, "S": s, "Cl": cl}
        text = parse_formula("".join(f"{a}{k}" for a, k in counts.items() if k > 0)).formula
        found |= {text} - set(FORMULAE)
    return sorted(found)


def named_spikes():
    data, others = shared("data/plasfia"), other_formulae(4000)
    spikes = read(data / "spikes.tsv")
    mz = np.array([parse_formula(text).monoisotopic_mass + PROTON for text in FORMULAE])
    np.testing.assert_allclose(mz, spikes["mz"], atol=1e-4)
    library = pd.DataFrame({"name": [*spikes["name"], *others], "formula": FORMULAE + others})
    library.to_csv(path := FOLDER / "library.tsv", sep="\t", index=False)
    results = analyse(data / "samples.tsv", contrast=["ng100", "ng10"], library=str(path)) / "cpm"
    called, table = discoveries(results), read(results / "compounds.tsv").set_index("compound")
    given = {}
    for spike in spikes.itertuples():
        for number in called["compound"][abs(called["mz"] / spike.mz - 1) <= 10e-6][:1]:
            given[spike.name] = str(table["name"][number]).split(" | ")
    row = {
        "spikes found": len(given),
        "with their own name": sum(n in own for n, own in given.items()),
    }
    row["named first"] = sum(name == own[0] for name, own in given.items())
    show([row | {"names a spike, on average": np.mean(list(map(len, given.values())))}])


def linked_spectra():
    data = shared("data/bsa")
    results = analyse(data / "samples.tsv") / "cpm"
    spectra, ions = read(results / "spectra.tsv"), read(results / "ions.tsv").set_index("feature")
    rows = []
    for name, own in spectra.groupby("sample"):
        for match in read_identifications(data / f"{name}_OMSSA.idXML"):
            feature = own["feature"][(own["rt"] - match.rt).abs().idxmin()]
            ion = ions.reindex([feature]).iloc[0]
            right = abs(ion["mz"] / match.mz - 1) <= 10e-6 and ion["charge"] == match.charge
            rows.append({"linked": feature == feature, "of the right m/z and charge": right})
    with mgf.read(str(results / "exports/gnps.mgf")) as file:
        count = sum(len(entry["m/z array"]) > 0 for entry in file)
    row = {"identified spectra": len(rows)} | dict(pd.DataFrame(rows).mean())
    show(
        [
            row
            | {"all spectra linked": spectra["feature"].notna().mean(), "read from the MGF": count}
        ]
    )


def stated_charges():
    """One run whose instrument states charge 2 for most small metabolites."""
    library = shared("data/formats/libraries/S30657_standards.tsv")
    sheet = sheet_of({"one": [shared("data/formats/raw/S30657.mzML.gz")]})
    settings = {"binning": {"polarity": "positive"}, "align": {"methods": ["none"]}}
    results = analyse(sheet, library=str(library), **settings) / "none"
    with mgf.read(str(results / "exports/gnps.mgf")) as file:
        charges = [entry["params"]["charge"][0] for entry in file]
    names = set(read(results / "library_matches.tsv").query("given")["name"])
    row = {"MGF entries": len(charges), "above charge 1": sum(z > 1 for z in charges)}
    show([row | {"names": ", ".join(sorted(names))}])


def main():
    linked_spectra()
    stated_charges()
    named_spikes()
