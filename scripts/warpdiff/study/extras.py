"""What a study may need beyond a plain installation."""

from importlib.util import find_spec

from warpdiff.errors import InputError


def check_search_engine() -> None:
    """Raise an error that says how to install the search engine, unless it is there."""
    if find_spec("pyopenms") is None:
        raise InputError(
            'Searching a FASTA file takes pyOpenMS, which comes with the extra "search". Install '
            "it by pip install '.[search]' in warpdiff's folder, or by pip install "
            "'pyopenms>=3.6'. To use another engine, set search.command or identifications."
        )
