"""The runs' principal components, for the figures and the page."""

from pathlib import Path

import numpy as np

from warpdiff.evaluate.classify import first_components
from warpdiff.formats.store import load
from warpdiff.model.arrays import Floats, inner_products
from warpdiff.model.contrast import Contrast
from warpdiff.results.catalogue import Catalogue
from warpdiff.welch.whole_signal import WholeSignals


def components_by_contrast(
    catalogue: Catalogue, signals: Path | None, contrasts: list[Contrast]
) -> list[tuple[Floats, Floats]]:
    """Return each contrast's (run, component) scores, and the components' shares of variance.

    Those of compounds come from the stored ``signals``, as in ``pca.tsv``.
    """
    if signals and catalogue.kind == "compound":
        products = [each.products for each in load(signals, WholeSignals).by_contrast]
    else:
        logs = catalogue.logs(np.unique(catalogue.entry)).T
        products = [inner_products(logs, contrast.runs) for contrast in contrasts]
    return [first_components(own, c.runs) for own, c in zip(products, contrasts, strict=True)]
