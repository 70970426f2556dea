import os
import subprocess
import sys
import zlib

import pybase64
import pytest

from fuzzing import fuzz, seeds
from rawfiles import mzml, some_scans
from support import ROOT

GOOD = mzml(some_scans(2))
LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
ALIASES = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 10)
)
# Runs a reader with 1.5 GB of address space and 20 s of processor time.
CAPPED = """
import resource, sys, pathlib
resource.setrlimit(resource.RLIMIT_AS, (1500 << 20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from warpdiff.errors import InputError
from warpdiff.formats.raw.reader import read_scans
from warpdiff.study.settings import check_study_file
path = pathlib.Path(sys.argv[1])
try:
    check_study_file(path) if path.suffix == ".yaml" else list(read_scans(path))
except InputError as error:
    print(error)
"""


def bomb():
    packer = zlib.compressobj(9)
    data = b"".join(packer.compress(bytes(1 << 22)) for _ in range(40)) + packer.flush()
    before, _, after = GOOD.partition("<binary>")
    return f"{before}<binary>{pybase64.b64encode_as_string(data)}{after[after.index('<') :]}"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("bomb.mzML", bomb, "inflates beyond"),
        (
            "long.mzML",
            lambda: GOOD.replace('defaultArrayLength="', 'defaultArrayLength="999999999'),
            "the limit is",
        ),
        (
            "laughs.mzML",
            lambda: GOOD.replace("?>", f'?><!DOCTYPE mzML [<!ENTITY e0 "ha">{LAUGHS}]>').replace(
                'id="r"', 'id="&e11;"'
            ),
            "document type",
        ),
        ("deep.mzML", lambda: GOOD.replace("<scanList>", "<a>" * 100_000, 1), "XML is damaged"),
        ("aliases.yaml", lambda: ALIASES, "over 200,000 values"),
        ("deep.yaml", lambda: "a: " + "[" * 5000 + "]" * 5000, "nest"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_past_the_limits_is_refused_under_a_cap(tmp_path, name, content, message):
    (tmp_path / name).write_text(content())
    env = os.environ | {"PYTHONPATH": str(ROOT / "scripts"), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path / name], capture_output=True, text=True, env=env
    )
    assert message in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("name", "cases"),
    [(n, 300) for n in ("mzML", "numpress", "mzXML", "ANDI", "chromatograms", "table")]
    + [(n, 40) for n in ("plain", "maxquant", "mztab", "mzid", "pepxml")],
)
def test_damage_never_gives_a_traceback(tmp_path, name, cases):
    assert set(fuzz(tmp_path, *seeds(tmp_path)[name], cases)) <= {"read", "refused"}
