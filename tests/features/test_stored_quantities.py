import json
import zipfile

import numpy as np

from cohorts import quantities_of
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save


def test_the_pseudo_count_keeps_its_key_of_version_1(tmp_path):
    path = tmp_path / "quantities.npz"
    save(path, quantities_of(np.zeros((3, 4))))
    with zipfile.ZipFile(path) as archive:
        keys = list(json.loads(archive.read("header.json"))["content"])
    assert keys[:4] == ["features", "compounds", "blank_area", "scales"]
    assert load(path, Quantities).pseudo_count.tolist() == [1, 1, 1]
