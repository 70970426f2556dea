"""Writes the methods of one study as Markdown, with its own numbers and the sources to cite."""

import re
from collections.abc import Sequence
from typing import Any

from warpdiff.report.result import Result
from warpdiff.report.templating import environment
from warpdiff.results.catalogue import Catalogue

_REFERENCES = {
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. J R Stat Soc B "
    "57:289-300.",
    "Dieterle et al. 2006": "Dieterle F, Ross A, Schlotterbeck G, Senn H (2006). Probabilistic "
    "quotient normalization as robust method to account for dilution of complex biological "
    "mixtures. Anal Chem 78:4281-4290.",
    "Elias and Gygi 2007": "Elias JE, Gygi SP (2007). Target-decoy search strategy for increased "
    "confidence in large-scale protein identifications by mass spectrometry. Nat Methods "
    "4:207-214.",
    "Fischer et al. 2007": "Fischer B, Roth V, Buhmann JM (2007). Time-series alignment by "
    "non-negative multiple generalized canonical correlation analysis. BMC Bioinformatics "
    "8(Suppl 10):S4.",
    "Käll et al. 2007": "Käll L, Canterbury JD, Weston J, Noble WS, MacCoss MJ (2007). "
    "Semi-supervised learning for peptide identification from shotgun proteomics datasets. Nat "
    "Methods 4:923-925.",
    "Kind and Fiehn 2007": "Kind T, Fiehn O (2007). Seven Golden Rules for heuristic filtering of "
    "molecular formulas obtained by accurate mass spectrometry. BMC Bioinformatics 8:105.",
    "Läuter 1996": "Läuter J (1996). Exact t and F tests for analyzing studies with multiple "
    "endpoints. Biometrics 52:964-970.",
    "Li and Smyth 2023": "Li M, Smyth GK (2023). Neither random nor censored: estimating "
    "intensity-dependent probabilities for missing values in label-free proteomics. "
    "Bioinformatics 39:btad200.",
    "Li et al. 2013": "Li S, Park Y, Duraisingham S, et al. (2013). Predicting network activity "
    "from high throughput metabolomics. PLoS Comput Biol 9:e1003123.",
    "Li et al. 2021": "Li Y, Kind T, Folz J, Vaniya A, Mehta SS, Fiehn O (2021). Spectral entropy "
    "outperforms MS/MS dot product similarity for small-molecule compound identification. Nat "
    "Methods 18:1524-1531.",
    "Listgarten 2007": "Listgarten J (2007). Analysis of sibling time series data: alignment and "
    "difference detection. PhD thesis, University of Toronto.",
    "Mölder et al. 2021": "Mölder F, Jablonski KP, Letcher B, et al. (2021). Sustainable data "
    "analysis with Snakemake. F1000Research 10:33.",
    "Newcombe 2006": "Newcombe RG (2006). Confidence intervals for an effect size measure based on "
    "the Mann-Whitney statistic. Part 2: asymptotic methods and evaluation. Stat Med 25:559-573.",
    "Nielsen et al. 1998": "Nielsen NPV, Carstensen JM, Smedsgaard J (1998). Aligning of single "
    "and multiple wavelength chromatographic profiles for chemometric data analysis using "
    "correlation optimised warping. J Chromatogr A 805:17-35.",
    "Röst et al. 2016": "Röst HL, Sachsenberg T, Aiche S, et al. (2016). OpenMS: a flexible "
    "open-source software platform for mass spectrometry data analysis. Nat Methods 13:741-748.",
    "Sakoe and Chiba 1978": "Sakoe H, Chiba S (1978). Dynamic programming algorithm optimization "
    "for spoken word recognition. IEEE Trans Acoust Speech Signal Process 26:43-49.",
    "Savitski et al. 2015": "Savitski MM, Wilhelm M, Hahne H, Kuster B, Bantscheff M (2015). A "
    "scalable approach for protein false discovery rate estimation in large proteomic data sets. "
    "Mol Cell Proteomics 14:2394-2404.",
    "Smyth 2004": "Smyth GK (2004). Linear models and empirical Bayes methods for assessing "
    "differential expression in microarray experiments. Stat Appl Genet Mol Biol 3:Article 3.",
    "Storey 2002": "Storey JD (2002). A direct approach to false discovery rates. J R Stat Soc B "
    "64:479-498.",
    "Tobin 1958": "Tobin J (1958). Estimation of relationships for limited dependent variables. "
    "Econometrica 26:24-36.",
    "Tucker et al. 2013": "Tucker JD, Wu W, Srivastava A (2013). Generative models for functional "
    "data using phase and amplitude separation. Comput Stat Data Anal 61:50-66.",
    "Wang et al. 2017": "Wang J, Zhao Q, Hastie T, Owen AB (2017). Confounder adjustment in "
    "multiple hypothesis testing. Ann Stat 45:1863-1894.",
}
# These could start emphasis, a link, code, maths, HTML or an entity, or end a table's cell.
_MARKUP = re.compile(r"[\\`*_\[\]<>&|~$#@]|:(?=//)|(?<=www)\.")


def escaped(value: Any) -> str:
    """Return a value as Markdown that shows it as it is, on one line."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(str(value).split()))


def methods_text(result: Result, catalogues: Sequence[Catalogue], cross_validated: float) -> str:
    """Return the text. Its references are those that it cites.

    The ``catalogues`` know which stages of the test ran. ``cross_validated`` is the factor on the
    variance of a panel's AUC.
    """
    stages = {catalogue.kind: catalogue.stages for catalogue in catalogues}
    template = environment(autoescape=False, finalize=escaped).get_template("methods.md")
    blocks = template.render(result=result, stages=stages, cross_validated=cross_validated).split(
        "\n\n"
    )
    text = "\n\n".join(" ".join(block.split()) for block in blocks if block.strip())
    text = re.sub(r" ([.,;:])(?=\s|$)", r"\1", text)
    cited = "".join(f"- {entry}\n" for key, entry in _REFERENCES.items() if key in text)
    return f"{text}\n\n## References\n\n{cited}"
