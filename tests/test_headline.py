"""The headline benchmarks fetch only what has its checksum, and their scorer counts rightly."""

import functools
import hashlib
import http.server
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest

from benchmarks.headline.data import fetch_package, fetch_runs
from benchmarks.headline.scoring import count_calls
from benchmarks.headline.usual_test import limma_p_values
from warpdiff import InputError
from warpdiff.formats.download import sha256
from warpdiff.formats.tables.writer import write_table


@pytest.fixture
def served(tmp_path, monkeypatch):
    """Give a folder, and the address on loopback at which it is served."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (folder := tmp_path / "served").mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_run_is_kept_only_with_its_checksum(served, tmp_path):
    folder, address = served
    (folder / "run").write_bytes(b"signal")
    sums = [hashlib.sha256(content).hexdigest() for content in (b"signal", b"other")]
    sheet = {"path": ["a.CDF", "b.CDF"], "url": [f"{address}/run"] * 2, "sha256": sums}
    write_table(tmp_path / "runs.tsv", sheet)
    with pytest.raises(InputError, match=r"b\.CDF: .* has the SHA-256"):
        fetch_runs(tmp_path / "runs.tsv", tmp_path / "fetched")
    assert [path.read_bytes() for path in (tmp_path / "fetched").iterdir()] == [b"signal"]


def test_a_package_is_kept_only_with_its_checksum(served, tmp_path, monkeypatch):
    folder, address = served
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_DISABLE_PIP_VERSION_CHECK", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", address)
    with zipfile.ZipFile(wheel := folder / "cohort-1-py3-none-any.whl", "w") as archive:
        archive.writestr("cohort-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        archive.writestr("cohort-1.dist-info/METADATA", "Name: cohort\nVersion: 1\n")
    with pytest.raises(InputError, match="has the SHA-256"):
        fetch_package("cohort==1", "0" * 64, tmp_path / "cohort.zip")
    fetch_package("cohort==1", sha256(wheel), tmp_path / "cohort.zip")
    assert (tmp_path / "cohort.zip").read_bytes() == wheel.read_bytes()


def test_compounds_count_once_on_any_clock():
    ions = np.arange(400)
    truth = pd.DataFrame({"compound": ions // 2, "mz": 100.0 + ions, "rt": 10.0 + ions // 2})
    truth = truth.assign(up_in=np.where(ions < 6, "case", ""), mz_reach=0.01, rt_reach=3)
    features = truth.assign(rt=truth["rt"] + 8)
    # These are both ions of a marker, a marker in the wrong direction, and an unchanged compound.
    calls = features.loc[[0, 1, 2, 20, 21]].assign(
        up_in=["case", "case", "control", "case", "case"]
    )
    calls = pd.concat([calls, pd.DataFrame({"mz": [50.0], "rt": [9.0], "up_in": ["case"]})])
    assert count_calls(calls, features, truth) == (1, 3)


def test_the_usual_test_finds_a_change_and_holds_its_level():
    logs = np.random.default_rng(0).normal(size=(4000, 6)) * np.geomspace(0.5, 2, 4000)[:, None]
    logs[0, :3] += 6
    p_value = limma_p_values(logs[:, :3], logs[:, 3:])
    assert p_value.argmin() == 0
    assert np.mean(p_value < 0.05) == pytest.approx(0.05, abs=0.012)
