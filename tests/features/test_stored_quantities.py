import json
import zipfile
from dataclasses import fields, make_dataclass

import numpy as np

from cohorts import quantities_of
from warpdiff.features.table import Features, Quantities
from warpdiff.formats import store
from warpdiff.formats.store import load, save


def test_the_pseudo_count_keeps_its_key_of_version_1(tmp_path):
    path = tmp_path / "quantities.npz"
    save(path, quantities_of(np.zeros((3, 4))))
    with zipfile.ZipFile(path) as archive:
        keys = list(json.loads(archive.read("header.json"))["content"])
    assert keys[:4] == ["features", "compounds", "blank_area", "scales"]
    assert load(path, Quantities).pseudo_count.tolist() == [1, 1, 1]


def test_features_of_version_1_get_the_height_of_their_shapes(tmp_path, monkeypatch):
    features = quantities_of(np.zeros((2, 4))).features
    stored = {
        name: getattr(features, name) for name in [each.name for each in fields(Features)][:-4]
    }
    stored |= {
        "centre": features.rt,
        "shape": np.array([[1, 5, 2], [0, 1, 3]]),
        "weight": np.ones((2, 3)),
    }
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT_VERSION", 1)
        save(tmp_path / "regions.npz", make_dataclass("Features", stored)(**stored))
    loaded = load(tmp_path / "regions.npz", Features)
    assert loaded.height.tolist() == [5, 3]
    np.testing.assert_array_equal(loaded.areas, features.areas)
