from dataclasses import replace

import numpy as np
import pytest

from cohorts import quantities_of
from warpdiff.annotate import masses
from warpdiff.annotate.annotation import BestSpectra
from warpdiff.annotate.best_names import with_best_compounds
from warpdiff.annotate.naming import Namer, Tolerances
from warpdiff.features.group.compounds import group_compounds
from warpdiff.features.group.forms import sought_forms
from warpdiff.features.group.partners import Partners
from warpdiff.model.chemistry import parse_form, parse_formula
from warpdiff.model.library import Entry, Library
from warpdiff.model.runs import MzGrid
from warpdiff.model.spectra import PeakLists

GRID, FORMULA = MzGrid(10, relative=True), "C20H30N2O"
MASS = parse_formula(FORMULA).monoisotopic_mass
PEAKS = np.array([[60.0, 10], [91.05, 100], [120.08, 50], [200.1, 30]])


def grouped(compounds, polarity=1, forms=None):
    """Each compound is a mass and its ions' forms. Every ion has an isotope of twenty carbons."""
    rng, ions = np.random.default_rng(0), []
    for number, (mass, names) in enumerate(compounds):
        logs = 12 + rng.normal(0, 0.5, 8)
        for place, form in enumerate(map(parse_form, names)):
            ions.append((form.mz(mass), 50 + 20 * number, logs - place))
            ions.append(
                (
                    form.mz(mass) + 1.003355 / form.charge,
                    50 + 20 * number,
                    logs - place + np.log(0.216),
                )
            )
    mz, rt, logs = map(np.array, zip(*sorted(ions, key=lambda ion: ion[0]), strict=True))
    study = quantities_of(logs)
    features, size = replace(study.features, mz=mz, rt=rt), np.exp(logs).mean(axis=1)
    groups = group_compounds(Partners(features, logs, GRID), size, polarity, forms)
    return replace(study, features=features, compounds=groups), size


def neutral_masses(*compounds, **options):
    study, size = grouped(compounds, **options)
    return masses.neutral_masses(study.compounds, study.features.mz, size)[0]


@pytest.mark.parametrize(
    "forms", [("[M+H]+", "[M+Na]+", "[2M+H]+"), ("[M+2H]2+", "[M+3H]3+"), ("[M+Cl]-", "[M-H]-")]
)
def test_two_forms_give_the_neutral_mass(forms):
    found = neutral_masses((MASS, forms), polarity=parse_form(forms[0]).polarity)
    assert found == pytest.approx([MASS], abs=1e-5)


def test_a_form_that_two_ions_have_is_listed_once():
    study, size = grouped([(MASS, ["[M+H]+", "[M+Na]+"])])
    twice = replace(study.compounds, isotope=np.zeros(4, int))
    assert masses.neutral_masses(twice, study.features.mz, size)[1] == ["[M+H]+, [M+Na]+"]


def test_one_form_or_two_readings_give_none_until_the_study_settles_it():
    unsure = (MASS, ["[M+H]+", "[M+NH4]+"])
    assert np.isnan(neutral_masses((200.1, ["[M+H]+"]), unsure)).tolist() == [True, True]
    sure = [(400.0 + n, ["[M+H]+", "[M+NH4]+", "[M+Na]+"]) for n in range(9)]
    assert neutral_masses(unsure, *sure)[0] == pytest.approx(MASS, abs=1e-5)


def test_the_list_of_forms_is_a_setting():
    compound = (MASS, ["[M+H]+", "[M+Li]+"])
    assert len(neutral_masses(compound)) == 2
    assert neutral_masses(compound, forms=["[M+Li]+", "[M+Cl]-"]) == pytest.approx([MASS], abs=1e-5)


def given(*entries):
    """The evidence for each name that the one compound is given. It has the spectrum ``PEAKS``."""
    study, size = grouped([(MASS, ["[M+H]+", "[M+Na]+"])])
    best = BestSpectra(np.array([0]), np.array([0]), ["scan=1"], PeakLists.of([PEAKS]))
    known, charge = Library.of(entries), masses.charges(study.compounds)
    names = Namer(
        study, size, charge, sought_forms(1), best, known, Tolerances(GRID, 10, 0.02)
    ).names()
    return {n: e for n, e, own in zip(names.name, names.evidence, names.given, strict=True) if own}


def best_times(compounds, *entries):
    """The time of the compound that each name goes to. They elute at 50, 70, 90 and so on."""
    study, size = grouped(compounds)
    size = size * study.features.rt**4  # so that the later compounds are the larger
    nothing = BestSpectra(np.zeros(0, int), np.zeros(0, int), [], PeakLists.of([]))
    forms, tolerances = sought_forms(1), Tolerances(GRID, 30, 0.02)
    charge, main = masses.charges(study.compounds), masses.main_features(study.compounds, size)
    names = Namer(study, size, charge, forms, nothing, Library.of(entries), tolerances).names()
    names = with_best_compounds(names, study, size, main, forms, tolerances)
    rows = np.flatnonzero(names.given)
    return [(names.name[row], study.features.rt[names.feature[row]]) for row in rows]


def test_a_name_goes_to_one_compound_by_its_size_form_and_time():
    isomers, entry = [(MASS, ["[M+H]+"])] * 2, Entry("a", FORMULA, MASS)
    assert best_times(isomers, entry) == [("a", 70)]
    assert best_times([isomers[0], (MASS, ["[M+Na]+"])], entry) == [("a", 50)]
    assert best_times(isomers, entry._replace(rt=52.0)) == [("a", 50)]
    both = entry._replace(rt=62.0), entry._replace(name="b", rt=69.0)
    assert sorted(best_times(isomers, *both)) == [("a", 50), ("b", 70)]


def test_a_fragment_does_not_name_its_compound():
    lost_water = Entry("a", mass=MASS - 18.010565)
    assert best_times([(MASS, ["[M+H]+", "[M+Na]+", "[M+H-H2O]+"])], lost_water) == []


def with_spectrum(name, peaks):
    return Entry(name, FORMULA, MASS, MASS + 1.00728, "[M+H]+", 1, peaks=peaks)


def test_a_mass_match_says_that_it_is_no_more():
    found = given(Entry("a", FORMULA, MASS), Entry("b", mass=MASS), Entry("far", mass=MASS + 0.01))
    assert list(found) == ["a", "b"]
    assert found["a"].startswith("mass match only: mass ([M+H]+ at 315.2431")
    assert (found["a"].endswith("isotopes"), "isotopes" in found["b"]) == (True, False)


def test_isotopes_time_and_spectra_each_tell_isobars_apart():
    plain = Entry("plain", FORMULA, MASS)
    assert list(given(plain, Entry("chlorinated", "C20H5Cl2", MASS))) == ["plain"]
    timed = [Entry(f"at {rt}", FORMULA, MASS, rt=rt, is_local=True) for rt in (52, 90)]
    assert list(given(plain, *timed)) == ["at 52"]
    assert given(timed[1]) == {}
    assert list(given(timed[1]._replace(is_local=False))) == ["at 90"]
    unlike = with_spectrum("unlike", PEAKS + np.array([3, 0]))
    found = given(plain, unlike, with_spectrum("like", PEAKS * [1, 7]))
    assert list(found) == ["like"]
    assert found["like"].startswith("putative")
    assert "MS2 (similarity 1.00)" in found["like"]
    assert given(unlike) == {}


def namer_of(entries, grid=GRID):
    study, size = grouped([(MASS, ["[M+H]+", "[M+Na]+"])])
    best = BestSpectra(np.array([0]), np.array([0]), ["scan=1"], PeakLists.of([PEAKS]))
    charge = masses.charges(study.compounds)
    tolerances = Tolerances(grid, 10, 0.02)
    return Namer(study, size, charge, sought_forms(1), best, Library.of(entries), tolerances)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (Entry("a", FORMULA, MASS, rt=50 / 60, is_local=True), 'name their column "rt (min)"'),
        (Entry("a", FORMULA, MASS, rt=500, is_local=True), "rule out the names of 2 ions"),
        (Entry("a", mass=MASS + 0.1), "No entry of the library fits"),
    ],
)
def test_no_name_at_all_comes_with_its_cause(entry, message):
    namer = namer_of([entry])
    assert namer.names().name == []
    [warning] = namer.warnings()
    assert message in warning


def test_among_thousands_of_isobars_the_one_with_the_spectrum_is_found():
    isobars = [Entry(f"e{n}", mass=MASS + n * 1e-5) for n in range(3000)]
    namer = namer_of([*isobars, with_spectrum("like", PEAKS)._replace(mz=MASS + 1.2)], MzGrid(0.5))
    names = namer.names()
    assert (names.name[0], len(names.name) <= 400) == ("like", True)
    assert "more library entries than can be listed" in next(namer.warnings())
