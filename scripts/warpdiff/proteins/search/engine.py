"""Searches spectra with ProSE, the fragment-index engine of OpenMS."""

import logging
import os
import re
import tempfile
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from warpdiff.errors import InputError, suggestion
from warpdiff.model.arrays import CARBON_13
from warpdiff.model.protein import Protein
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.proteins.search.hits import Digestion, Hits, Tolerances

_LOG = logging.getLogger(__name__)
_EVIDENCE = (
    *("delta_score", "hyperscore_zscore", "ln_num_candidates", "num_matched_peaks"),
    *("matched_prefix_ions_fraction", "matched_suffix_ions_fraction", "matched_ion_current"),
    *("matched_ion_current_fraction", "longest_peptide_ion_sequence"),
    *("complementary_ions_fraction", "fragment_mz_error_median_ppm"),
)
# ProSE's defaults ask for five fragments beyond the second of each series. That loses an eighth of
# the peptides, and leaves the rescorer hardly any decoys to learn from.
_FIXED = {
    "fragment:min_matched_ions": 3,
    "fragment:min_ion_index": 0,
    "fragment:min_mz": 100,
    "precursor:min_charge": 1,
    "precursor:max_charge": 6,
    "precursor:isotope_error_max": 0,
}
_RESIDUES_AT_ONCE = 8_000_000  # The index of so many takes about 1.3 GB.


def search(
    spectra: Mapping[str, FragmentSpectra],
    database: Sequence[Protein],
    digestion: Digestion,
    tolerances: Tolerances,
    threads: int = 1,
) -> Hits:
    """Return the best match of each spectrum. ``spectra`` are by the names of their runs."""
    os.environ["OMP_NUM_THREADS"] = str(threads)
    import pyopenms  # It is an extra, and reads the number of threads as it loads.

    entries = []
    for protein in database:
        entries.append(pyopenms.FASTAEntry())
        entries[-1].identifier = protein.name
        entries[-1].sequence = protein.sequence
    found = pyopenms.PeptideIdentificationList()
    with logged_output():
        engine = pyopenms.ProSEAlgorithm()
        parameters = engine.getParameters()
        for name, value in _parameters(database, digestion, tolerances).items():
            parameters.setValue(name, value)
        engine.setParameters(parameters)
        if spectra:
            status, _ = engine.search(_experiment(spectra, tolerances), entries, found)
            _LOG.info("ProSE ended with %s", status)
    return _hits(found, spectra)


@contextmanager
def logged_output() -> Iterator[None]:
    """Send to the log what OpenMS prints, which would otherwise reach the terminal."""
    import pyopenms

    # It holds its lesser messages back, and would print them when the program ends.
    pyopenms.LogConfigHandler.getInstance().setLogLevel("WARNING")
    with tempfile.TemporaryFile() as file:
        saved = {stream: os.dup(stream) for stream in (1, 2)}
        try:
            for stream in saved:
                os.dup2(file.fileno(), stream)
            yield
        finally:
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)
            file.seek(0)
            # Indented, none of its lines can pass for a warning of ours.
            _LOG.info("%s", textwrap.indent(file.read().decode(errors="replace"), "  "))


def _parameters(
    database: Sequence[Protein], digestion: Digestion, tolerances: Tolerances
) -> dict[str, Any]:
    chunks = sum(len(each.sequence) for each in database) // _RESIDUES_AT_ONCE + 1
    return _FIXED | {
        "enzyme": _enzyme(digestion.enzyme),
        "peptide:enzyme_specificity": digestion.specificity,
        "peptide:missed_cleavages": digestion.missed_cleavages,
        "peptide:min_size": digestion.min_length,
        "peptide:max_size": digestion.max_length,
        "modifications:fixed": _modifications(digestion.fixed_modifications),
        "modifications:variable": _modifications(digestion.variable_modifications),
        "modifications:variable_max_per_peptide": digestion.max_modifications,
        "precursor:mass_tolerance_lower": float(tolerances.precursor_ppm),
        "precursor:mass_tolerance_upper": float(tolerances.precursor_ppm),
        "precursor:isotope_error_min": -tolerances.heaviest_isotope,
        "fragment:mass_tolerance": float(tolerances.fragment),
        "fragment:mass_tolerance_unit": tolerances.fragment_unit,
        "database:chunk_size": len(database) // chunks + 1 if chunks > 1 else 0,
    }


def _enzyme(name: str) -> str:
    """Return OpenMS's spelling of an enzyme. Letter case and hyphens do not count."""
    import pyopenms

    known: list[str] = []
    pyopenms.ProteaseDB().getAllNames(known)
    for each in known:
        if each.casefold().replace("-", "") == name.casefold().replace("-", ""):
            return each
    hint = suggestion(name, known) or f" It is one of {', '.join(sorted(known))}."
    raise InputError(f'search.enzyme names "{name}", which the engine does not know.{hint}')


def _modifications(names: Sequence[str]) -> list[str]:
    """Return the modifications with one site each, so that "Phospho (STY)" becomes three."""
    import pyopenms

    known = pyopenms.ModificationsDB().getAllSearchModifications()
    singles = []
    for name in names:
        sites = re.fullmatch(r"(.+) \(([A-Z]+)\)", name)
        singles += [f"{sites[1]} ({site})" for site in sites[2]] if sites else [name]
    for name in singles:
        if name not in known:
            hint = suggestion(name, known) or ' Write a Unimod name with its site: "Phospho (S)".'
            raise InputError(f'search names the modification "{name}", which is not known.{hint}')
    return list(dict.fromkeys(singles))


def _experiment(spectra: Mapping[str, FragmentSpectra], tolerances: Tolerances) -> Any:
    """Return the spectra in OpenMS's form, without their mass offsets."""
    import pyopenms

    experiment = pyopenms.MSExperiment()
    for k, run in enumerate(spectra.values()):
        mz = run.peaks.mz[:].astype(np.float64) / (1 + 1e-6 * tolerances.fragment_offset)
        intensity = run.peaks.intensity[:]
        precursors = run.precursor / (1 + 1e-6 * tolerances.precursor_offset)
        for number, charge in enumerate(run.charge.tolist()):
            precursor = pyopenms.Precursor()
            precursor.setMZ(float(precursors[number]))
            precursor.setCharge(charge)
            spectrum = pyopenms.MSSpectrum()
            spectrum.setMSLevel(2)
            spectrum.setRT(float(run.rt[number]))
            spectrum.setNativeID(f"{k} {number}")
            spectrum.setPrecursors([precursor])
            peaks = slice(run.peaks.ends[number], run.peaks.ends[number + 1])
            spectrum.set_peaks((mz[peaks], intensity[peaks]))
            experiment.addSpectrum(spectrum)
    return experiment


def _hits(found: Any, spectra: Mapping[str, FragmentSpectra]) -> Hits:
    runs = list(spectra.values())
    rows = []
    for each in found:
        for hit in each.getHits()[:1]:
            k, number = map(int, each.getSpectrumReference().split())
            peptide = hit.getSequence()
            figures = [k, number, runs[k].rt[number], runs[k].precursor[number], hit.getCharge()]
            figures += [peptide.getMZ(hit.getCharge()), hit.getScore()]
            figures += map(hit.getMetaValue, _EVIDENCE)
            rows.append((figures, _proforma(peptide), peptide.toUnmodifiedString()))
    rows.sort()
    table = np.array([row[0] for row in rows], np.float64).reshape(len(rows), 7 + len(_EVIDENCE))
    run, numbers, charge = table[:, [0, 1, 4]].astype(np.int64).T
    rt, measured, mz, score = table[:, [2, 3, 5, 6]].T
    isotope = np.rint((measured - mz) * charge / CARBON_13).clip(min=0)
    return Hits(
        samples=list(spectra),
        run=run,
        number=numbers,
        spectrum=[runs[k].names[number] for k, number in zip(run, numbers, strict=True)],
        rt=rt,
        charge=charge,
        mz=mz,
        peptide=[row[1] for row in rows],
        sequence=[row[2] for row in rows],
        score=score,
        error_ppm=1e6 * ((measured - isotope * CARBON_13 / charge) / mz - 1),
        evidence=np.c_[isotope, table[:, 7:]],
    )


def _proforma(peptide: Any) -> str:
    """Return a peptide as ProForma writes it with mass shifts: [+42.0106]-PEPM[+15.9949]K."""
    text = peptide.toBracketString(False, True)
    text = re.sub(r"(?<=\[)[^]]+", lambda shift: f"{float(shift[0]):+.4f}", text)
    return re.sub(r"^n(\[[^]]*\])", r"\1-", text).replace("c[", "-[")
