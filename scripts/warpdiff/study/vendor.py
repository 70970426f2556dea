"""Which runs need converting, and with what."""

import os
import re
import shlex

from warpdiff.errors import InputError

_ENDING = re.compile(r"\.(raw|d|wiff2?|lcd|baf|t2d|uimf|yep)$", re.IGNORECASE)
_EXAMPLES = {
    "convert": "ThermoRawFileParser -i={input} -b={output}",
    "search.command": "comet -Pcomet.params -D{fasta} -N{output} {input}",
}


def is_vendor_file(path: str) -> bool:
    return bool(_ENDING.search(path))


def vendor_files(path: str) -> list[str]:
    """Return the path, and the files that hold the spectra of a SCIEX run."""
    stem, ending = os.path.splitext(path)
    if not ending.casefold().startswith(".wiff"):
        return [path]
    beside = (stem + name for name in (".wiff.scan", ".WIFF.SCAN", ".timeseries.data"))
    return [path, *filter(os.path.isfile, beside)]


def command_words(command: str | list[str], setting: str = "convert") -> list[str]:
    """Return the command of a ``setting``, split as a shell would split it."""
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"{setting} cannot be split into words ({error}).") from None
    has = {name: any(f"{{{name}}}" in w for w in words) for name in ("input", "output", "folder")}
    if not has["input"] or not (has["output"] or has["folder"]):
        raise InputError(
            f"{setting} needs {{input}}, and {{output}} or {{folder}}, "
            f'as in "{_EXAMPLES[setting]}".'
        )
    return words
