"""Damages small files at random. A parser may refuse the result, but only with an InputError.

The tests run a few hundred cases. For a long run: PYTHONPATH=scripts:tests python -m fuzzing 100000
"""

import random
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from rawfiles import mzml, mzxml, some_scans, write_andi
from searchfiles import FILES
from warpdiff.errors import InputError
from warpdiff.formats.tables.reader import read_table
from warpdiff.steps.binning import read_runs
from warpdiff.steps.peptides import read_identifications

TOKENS = [
    b"",
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"99999999999999999999",
    b'"',
    b"<",
    b"&",
    b"\t",
    b"\n",
    b"\0",
    b"\xff",
    b"<!--",
    b"x",
]
IDENTIFICATIONS = {
    "names": ["a"],
    "paths": [""],
    "types": ["sample"],
    "max_q": 0.01,
    "max_expectation": 0.05,
    "keep_contaminants": False,
    "time_unit": "seconds",
}


def _run(path):
    read_runs.run([path], path.with_name("out"), [read_runs.SheetRow("a", "", "")], None, None, 1)


def _identifications(path):
    read_identifications.run(
        [path], None, path.with_name("out.npz"), path.with_name("psms.npz"), **IDENTIFICATIONS
    )


def seeds(folder):
    """Each kind of file: a sound example, and its reader."""
    scans, plain = [scan._replace(window=(100, 900)) for scan in some_scans(4)], {"zipped": False}
    write_andi(folder / "andi", scans)
    return {
        "mzML": (
            mzml([s._replace(profile=True) for s in scans], True, True, intensity=plain).encode(),
            _run,
        ),
        "numpress": (
            mzml(
                scans, mz=plain | {"numpress": "linear"}, intensity=plain | {"numpress": "slof"}
            ).encode(),
            _run,
        ),
        "mzXML": (mzxml(scans).encode(), _run),
        "ANDI": ((folder / "andi").read_bytes(), _run),
        "chromatograms": (b"Title\nminutes;a;b\n1;2,5;3\n2;4;5\n3;1;\n4;2;2\n5;0;1\n", _run),
        "table": (
            b'name,mz\n"a,b",1.5\nc,2\n',
            lambda path: read_table(path, ["name", "mz"]).numbers("mz"),
        ),
    } | {
        name: (FILES[name].encode(), _identifications)
        for name in ("plain", "maxquant", "sage", "diann", "mztab", "mzid", "pepxml")
    }


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, kind = rng.randrange(len(data) + 1), rng.randrange(5)
        if kind == 0:
            data = data[:at] + bytes([rng.randrange(256)]) + data[at + 1 :]
        elif kind == 1:
            data = data[:at] + data[at + rng.choice([1, 8, 200, 10**6]) :]
        elif kind == 2:
            data = data[:at] + data[max(at - rng.choice([8, 200]), 0) :]
        elif words := list(re.finditer(rb"[\w.]+" if kind == 3 else rb"\d[\d.]*", data)):
            word = rng.choice(words)
            data = data[: word.start()] + rng.choice(TOKENS) + data[word.end() :]
    return data


def fuzz(folder, data, read, cases):
    """Counts what was read, what was refused, and each other error."""
    outcomes = Counter()
    for case in range(cases):
        (folder / "file").write_bytes(damaged(data, random.Random(case)))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                read(folder / "file")
            outcomes["read"] += 1
        except InputError as error:
            outcomes["refused" if "file" in str(error) else f"unnamed: {error}"] += 1
        except Exception as error:
            outcomes[f"case {case}: {error!r}"[:150]] += 1
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for name, (data, read) in seeds(Path(temporary)).items():
            count = int(sys.argv[1]) // (20 if read is _identifications else 1)
            print(name, dict(fuzz(Path(temporary), data, read, count).most_common(8)), flush=True)
