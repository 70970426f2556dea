import functools
import hashlib
import http.server
import threading
from dataclasses import fields, make_dataclass

import numpy as np
import pyopenms
import pytest

from rawfiles import assert_same, some_scans
from warpdiff.binning.collect import collect
from warpdiff.errors import InputError
from warpdiff.formats import store
from warpdiff.formats.atomic import whole_file
from warpdiff.formats.download import download
from warpdiff.formats.raw.mzml_writer import write_mzml
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.trafoxml import write_trafoxml
from warpdiff.model.runs import Run
from warpdiff.model.warp import Alignment, Warp


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def fail():
        with whole_file(tmp_path / "out") as file:
            file.write(b"new")
            raise KeyError

    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyError):
        fail()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_a_stored_run_gives_the_same_points_and_needs_no_pickle(tmp_path):
    run = collect(some_scans(200))
    store.save(tmp_path / "run.npz", run)
    stored = store.load(tmp_path / "run.npz", Run)
    np.testing.assert_array_equal(stored.between(300, 500), run.between(300, 500))
    with np.load(tmp_path / "run.npz", allow_pickle=False) as archive:
        np.testing.assert_array_equal(archive["0"], run.rt)


def test_newer_and_damaged_stores_are_named(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT_VERSION", store.FORMAT_VERSION + 1)
        store.save(tmp_path / "new.npz", Alignment([], []))
    with pytest.raises(InputError, match=r"new\.npz: a newer warpdiff"):
        store.load(tmp_path / "new.npz", Alignment)
    (tmp_path / "bad.npz").write_bytes((tmp_path / "new.npz").read_bytes()[:40])
    with pytest.raises(InputError, match=r"bad\.npz: damaged"):
        store.load(tmp_path / "bad.npz", Alignment)


def test_openms_and_we_read_the_mzml_that_we_write(tmp_path):
    scans, path, run = some_scans(), tmp_path / "run.mzML", pyopenms.MSExperiment()
    write_mzml(path, [(1, scan) for scan in scans], len(scans))
    assert_same(read_scans(path), scans)
    pyopenms.MzMLFile().load(str(path), run)
    np.testing.assert_array_equal(run[2].get_peaks(), [scans[2].mz, scans[2].intensity])


def test_openms_loads_our_trafoxml_and_gives_the_same_times(tmp_path):
    rt = np.arange(10.0, 600, 1.5)
    warp, theirs = Warp(rt, rt + 20 * np.sin(rt / 90)), pyopenms.TransformationDescription()
    write_trafoxml(tmp_path / "run.trafoXML", warp)
    pyopenms.TransformationXMLFile().load(str(tmp_path / "run.trafoXML"), theirs, True)
    times = np.linspace(-50, 700, 313)
    np.testing.assert_allclose([theirs.apply(time) for time in times], warp(times), atol=1e-3)


def test_a_download_is_kept_only_with_the_right_checksum(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").write_bytes(b"run")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url, right = f"http://127.0.0.1:{server.server_port}", hashlib.sha256(b"run").hexdigest()
        download(f"{url}/served", right, tmp_path / "good")
        with pytest.raises(InputError, match="has the SHA-256"):
            download(f"{url}/served", "0" * 64, tmp_path / "bad")
        with pytest.raises(InputError, match=r"could not fetch .*404"):
            download(f"{url}/absent", right, tmp_path / "bad")
        server.shutdown()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["good", "served"]


def test_a_run_stored_without_the_later_fields_opens(tmp_path):
    run, later = collect(some_scans(5)), ("weak_scatter_ppm", "polarity")
    names = [field.name for field in fields(run) if field.name not in later]
    store.save(
        tmp_path / "run.npz", make_dataclass("Run", names)(*(getattr(run, n) for n in names))
    )
    opened = store.load(tmp_path / "run.npz", Run)
    assert (opened.weak_scatter_ppm, opened.polarity) == (None, 0)
    np.testing.assert_array_equal(opened.mz[:], run.mz)
