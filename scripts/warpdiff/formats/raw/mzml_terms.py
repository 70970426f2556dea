"""The parameters and arrays of an mzML element."""

from collections.abc import Callable

from lxml import etree

from warpdiff.errors import InputError
from warpdiff.formats.raw.mzml_arrays import coding, decode
from warpdiff.model.arrays import Floats

LEVEL, START_TIME = "MS:1000511", "MS:1000016"
PROFILE, POSITIVE, NEGATIVE = "MS:1000128", "MS:1000130", "MS:1000129"
MZ, INTENSITY = "MS:1000514", "MS:1000515"

Terms = dict[str, dict[str, str]]
# Gives an array that is stored outside the XML, from its terms.
Outside = Callable[[Terms], Floats | None]


def terms_of(element: etree._Element, groups: dict[str, Terms]) -> Terms:
    """An element's own parameters by accession, with those of the groups that it refers to."""
    terms: Terms = {}
    for child in element.iterchildren("{*}cvParam", "{*}referenceableParamGroupRef"):
        if child.tag.endswith("cvParam"):
            terms[child.get("accession", "")] = dict(child.items())
        elif child.get("ref") in groups:
            terms |= groups[child.get("ref")]
        else:
            raise InputError(f'the parameter group "{child.get("ref")}" is not defined')
    return terms


def array_of(array: etree._Element, terms: Terms, declared: str, outside: Outside | None) -> Floats:
    values = outside(terms) if outside else None
    if values is not None:
        return values
    text = "".join(text for binary in array.iter("{*}binary") for text in binary.itertext())
    return decode(text.encode(), coding(terms), int(array.get("arrayLength", declared)))
