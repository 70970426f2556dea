"""The figures for a paper, which compounds and proteins share."""

from collections.abc import Sequence
from functools import partial

from warpdiff.model.arrays import Floats
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.report import markers
from warpdiff.report.components import components
from warpdiff.report.layout import amounts_layout
from warpdiff.report.style import Drawings, Styles
from warpdiff.results.catalogue import Catalogue


def paper_figures(
    catalogue: Catalogue,
    contrast: Contrast,
    pca: tuple[Floats, Floats],
    samples: Sequence[Sample],
    threshold: float,
    looks: Styles,
    is_complete: bool,
) -> Drawings:
    """Return how to draw a contrast's figures.

    Unless the set ``is_complete``, as for the first method, it has only the volcano and the PCA.
    """
    drawings: Drawings = {
        "volcano": partial(markers.volcano, catalogue, contrast, threshold, looks),
        "pca": partial(components, *pca, samples, looks),
    }
    if is_complete and len(catalogue.rows_of(contrast.name)):
        from warpdiff.report.heat_map import heat_map  # It loads SciPy's clustering.

        layout = amounts_layout(contrast, samples, with_others=False)
        drawings["heat_map"] = partial(heat_map, catalogue, contrast, samples, threshold, looks)
        drawings["amounts"] = partial(
            markers.amounts, catalogue, contrast, layout, threshold, looks
        )
    return drawings
