"""One set of identifications, written as each search engine would."""

# Run, peptide, protein, charge, m/z, seconds, intensity, decoy.
ROWS = [
    ("a", "PEPTIDEK", "P1", 2, 464.7347, 600.0, 5e5, False),
    ("a", "ELVISK", "P2", 2, 344.7156, 900.0, 7e5, False),
    ("a", "KSIVLE", "rev_P2", 2, 344.7156, 930.0, 1e5, True),
    ("b", "PEPTIDEK", "P1", 2, 464.7347, 660.0, 6e5, False),
]


def _table(header, row):
    return (
        "\n".join(
            "\t".join(map(str, cells)) for cells in [header.split("|"), *(row(*r) for r in ROWS)]
        )
        + "\n"
    )


def _mass(mz, z):
    return (mz - 1.007276) * z


_MZID_RESULT = """<SpectrumIdentificationResult id="r{n}" spectrumID="index={n}" spectraData_ref="{run}">
<SpectrumIdentificationItem id="i{n}" rank="1" passThreshold="true" chargeState="{z}" experimentalMassToCharge="{mz}"
 peptide_ref="p{n}"><PeptideEvidenceRef peptideEvidence_ref="e{n}"/>
<cvParam cvRef="PSI-MS" accession="MS:1002354" name="PSM-level q-value" value="0.001"/>
<cvParam cvRef="PSI-MS" accession="MS:9999999" name="a score from the future" value="3"/></SpectrumIdentificationItem>
<cvParam cvRef="PSI-MS" accession="MS:1000016" name="scan time" value="{minutes}" unitCvRef="UO" unitAccession="UO:0000031"/>
</SpectrumIdentificationResult>"""
_MZID_SEQUENCE = """<DBSequence id="d{n}" accession="{protein}"/><Peptide id="p{n}"><PeptideSequence>{peptide}</PeptideSequence></Peptide>
<PeptideEvidence id="e{n}" dBSequence_ref="d{n}" peptide_ref="p{n}" isDecoy="{decoy}"/>"""
_QUERY = """<spectrum_query spectrum="{run}.{n}.{n}.{z}" start_scan="{n}" end_scan="{n}" precursor_neutral_mass="{mass}" assumed_charge="{z}"
 index="{n}" retention_time_sec="{rt}"><search_result><search_hit hit_rank="1" peptide="{peptide}" protein="{protein}" num_tot_proteins="1"
 calc_neutral_pep_mass="{mass}" massdiff="0"><search_score name="expect" value="{expect}"/></search_hit></search_result></spectrum_query>"""


def _each(template):
    return "".join(
        template.format(
            n=n,
            run=run,
            peptide=p,
            protein=protein,
            z=z,
            mz=mz,
            rt=rt,
            minutes=rt / 60,
            mass=_mass(mz, z),
            decoy=str(d).lower(),
            expect=d + 1e-5,
        )
        for n, (run, p, protein, z, mz, rt, _, d) in enumerate(ROWS)
    )


FILES = {
    "plain": _table("sample|peptide|protein|charge|mz|rt|intensity|decoy", lambda *row: row),
    "plain in minutes": _table(
        "Run|Peptide|Protein|Charge|mz|RT (min)",
        lambda r, p, pr, z, mz, rt, i, d: (r, p, pr, z, mz, rt / 60),
    ),
    "maxquant": _table(
        "Sequence|Modified sequence|Leading razor protein|Type|Raw file|Charge|m/z|Retention time|Calibrated retention time|PEP|MS/MS count|Intensity|Reverse",
        lambda r, p, pr, z, mz, rt, i, d: (
            p,
            f"_{p}_",
            pr,
            "MULTI-MSMS",
            r,
            z,
            mz,
            rt / 60,
            0,
            0.03,
            1,
            i,
            "+" * d,
        ),
    ),
    "fragpipe": _table(
        "Spectrum|Peptide|Modified Peptide|Charge|Retention|Calculated M/Z|Probability|Intensity|Protein",
        lambda r, p, pr, z, mz, rt, i, d: (f"{r}.01.01.{z}", p, "", z, rt, mz, 0.97, i, pr),
    ),
    "sage": _table(
        "peptide|proteins|filename|rank|label|calcmass|charge|rt|aligned_rt|spectrum_q",
        lambda r, p, pr, z, mz, rt, i, d: (
            p,
            pr,
            f"{r}.mzML.gz",
            1,
            1 - 2 * d,
            _mass(mz, z),
            z,
            rt / 60,
            0.5,
            0.001,
        ),
    ),
    "diann": _table(
        "Run|Protein.Group|Modified.Sequence|Precursor.Charge|Q.Value|Precursor.Quantity|RT|iRT",
        lambda r, p, pr, z, mz, rt, i, d: (r, pr, p, z, 0.001, i, rt / 60, 0),
    ),
    "mztab": "MTD\tmzTab-version\t1.0.0\nMTD\tms_run[1]-location\tfile:///data/a.mzML\nMTD\tms_run[2]-location\tfile:///C:\\data\\b.raw\n\n"
    + _table(
        "PSH|sequence|PSM_ID|accession|modifications|retention_time|charge|exp_mass_to_charge|calc_mass_to_charge|spectra_ref",
        lambda r, p, pr, z, mz, rt, i, d: (
            "PSM",
            p,
            int(rt),
            pr,
            "null",
            rt,
            z,
            mz,
            "null",
            f"ms_run[{1 + (r == 'b')}]:scan={rt}",
        ),
    ),
    "mzid": '<?xml version="1.0"?>\n<MzIdentML xmlns="http://psidev.info/psi/pi/mzIdentML/1.1" version="1.1.0">'
    f"<SequenceCollection>{_each(_MZID_SEQUENCE)}</SequenceCollection><DataCollection><Inputs>"
    '<SpectraData id="a" location="a.mgf"/><SpectraData id="b" location="my%20data/b.mgf"/></Inputs><AnalysisData>'
    f"<SpectrumIdentificationList>{_each(_MZID_RESULT)}</SpectrumIdentificationList></AnalysisData></DataCollection></MzIdentML>",
    "pepxml": f'<?xml version="1.0"?>\n<msms_pipeline_analysis><msms_run_summary base_name="a">{_each(_QUERY)}</msms_run_summary></msms_pipeline_analysis>',
}
