"""Each program's tables. The first dialect whose marks a table has is its own."""

from warpdiff.formats.features.programs import (
    asari,
    biocrates,
    compound_discoverer,
    diann,
    elmaven,
    fragpipe,
    maxquant,
    metabolights,
    metabolon,
    metaboscape,
    msdial,
    msstats,
    mwtab,
    mzmine,
    mztab,
    own,
    plain,
    progenesis,
    proteome_discoverer,
    sage,
    skyline,
    spectronaut,
    xcms,
)

_OF_COMPOUNDS = (
    *(mztab, mwtab, own, mzmine, msdial, asari, xcms, compound_discoverer, progenesis, elmaven),
    *(metaboscape, metabolon, biocrates, metabolights),
)
_OF_PROTEINS = (maxquant, diann, fragpipe, spectronaut, proteome_discoverer, sage, msstats, skyline)
DIALECTS = tuple(
    dialect for program in (*_OF_COMPOUNDS, *_OF_PROTEINS, plain) for dialect in program.DIALECTS
)
