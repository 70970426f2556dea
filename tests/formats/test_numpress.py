import numpy as np
import pyopenms
import pytest

from reference.numpress import pack_integers, unpack_integers
from warpdiff.errors import InputError
from warpdiff.formats.raw import numpress


@pytest.mark.parametrize("seed", range(5))
def test_integers_equal_the_reference(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(-(2**31), 2**31, 40 + seed) >> rng.integers(0, 33, 40 + seed)
    data = pack_integers(values.tolist())
    assert (
        numpress.decode_positive_integers(data).tolist()
        == unpack_integers(data)
        == (values & 0xFFFFFFFF).tolist()
    )


def test_an_integer_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="cut short"):
        numpress.decode_positive_integers(pack_integers([0x12345678])[:-2])


@pytest.mark.parametrize("code", ["pic", "slof"])
def test_files_that_openms_compresses_read_as_it_reads_them(tmp_path, code):
    from warpdiff.formats.raw.reader import read_scans

    rng, run, file = np.random.default_rng(0), pyopenms.MSExperiment(), pyopenms.MzMLFile()
    for size in (1, 2, 3, 200):
        spectrum = pyopenms.MSSpectrum()
        spectrum.setRT(float(size))
        spectrum.set_peaks((np.sort(rng.uniform(100, 900, size)), rng.uniform(1, 1e6, size)))
        run.addSpectrum(spectrum)
    options = file.getOptions()
    for setter, name in (
        (options.setNumpressConfigurationMassTime, "linear"),
        (options.setNumpressConfigurationIntensity, code),
    ):
        config = pyopenms.NumpressConfig()
        config.setCompression(name)
        config.numpressErrorTolerance = -1.0
        setter(config)
    file.setOptions(options)
    file.store(str(tmp_path / "run.mzML"), run)
    assert "Numpress" in (tmp_path / "run.mzML").read_text("latin-1")
    file.load(str(tmp_path / "run.mzML"), run)
    for ours, theirs in zip(read_scans(tmp_path / "run.mzML"), run, strict=True):
        np.testing.assert_allclose([ours.mz, ours.intensity], theirs.get_peaks(), rtol=1e-6)
