"""A scheduled transition is one channel in all runs, whatever msconvert adds to its id."""

import numpy as np
import pytest

from rawfiles import array, document, term
from warpdiff.binning.belonging import check_belonging
from warpdiff.binning.chromatograms import chromatogram_run
from warpdiff.errors import InputError
from warpdiff.formats.raw.chromatograms import read_chromatograms


def written(path, starts):
    """Write a chromatogram for each id in ``starts``, whose height is its first time."""
    listed = ""
    for name, start in starts.items():
        seconds = term(1000595, "", ' unitAccession="UO:0000010"')
        times = array(start + np.arange(5), 1000595).replace(term(1000595), seconds)
        inside = f"{term(1001473)}{times}{array(np.full(5, start), 1000515)}"
        listed += f'<chromatogram id="{name}" defaultArrayLength="5">{inside}</chromatogram>'
    path.write_text(document([], tail=listed))
    return path


@pytest.mark.parametrize(
    ("full", "short"),
    [
        ("SRM SIC Q1=204.1 Q3=85 start=1.503 end=2.5", "SRM SIC Q1=204.1 Q3=85"),
        ("SIM SIC Q1=204.1 start=8e-05 end=2", "SIM SIC Q1=204.1"),
        (
            "- SRM SIC Q1=89 Q3=43 sample=7 period=1 transition=0 start=1 end=2 ce=20 name=lactate",
            "- SRM SIC Q1=89 Q3=43 period=1 transition=0 ce=20 name=lactate",
        ),
        ("UV start=200 end=400", "UV start=200 end=400"),
    ],
)
def test_a_name_lacks_what_differs_between_runs(tmp_path, full, short):
    path = written(tmp_path / "run", {full: 9})
    assert read_chromatograms(path)[1] == [short]
    assert [read_chromatograms(path, name)[0].values.max() for name in (full, short)] == [9, 9]


def test_a_transition_that_is_scheduled_twice_is_numbered_by_time(tmp_path):
    starts = {f"SRM SIC Q1=132 Q3=86 start={start} end=99": start for start in (10, 2)}
    traces, names = read_chromatograms(written(tmp_path / "run", starts))
    assert names == ["SRM SIC Q1=132 Q3=86", "SRM SIC Q1=132 Q3=86 #2"]
    assert traces.values.max(axis=0).tolist() == [2, 10]


def test_a_channel_that_one_run_lacks_is_named(tmp_path):
    paths = [written(tmp_path / ids, dict.fromkeys(ids, 1)) for ids in ("abcdefg", "abcdefgh")]
    runs = [chromatogram_run(*read_chromatograms(path)) for path in paths]
    with pytest.raises(InputError, match='"two" has the channel "h", which "one" lacks'):
        check_belonging(runs, ["one", "two"])
