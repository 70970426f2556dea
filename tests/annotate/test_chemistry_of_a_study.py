"""Recalibration, formulas and enrichment, on made-up ions whose truth is known."""

import itertools

import numpy as np
import pytest
from scipy import sparse, stats

from warpdiff.annotate import formula_space
from warpdiff.annotate.formulas import Ions, likeliest_formulas
from warpdiff.annotate.metabolites import metabolites
from warpdiff.annotate.recalibration import mass_error
from warpdiff.errors import InputError
from warpdiff.formats.tables.corrections import read_corrections
from warpdiff.model.chemistry import base_form, read_formula
from warpdiff.model.identifiers import identifiers_in, member_key
from warpdiff.stats.cohort.enrichment import enrichment


def test_a_bent_error_is_recovered_among_chance_matches_and_chance_alone_gives_none():
    rng = np.random.default_rng(0)
    mz = rng.uniform(100, 500, 200)
    chance = rng.uniform(-30, 30, 200)
    errors = np.where(np.arange(200) < 100, -8 + mz / 150 + rng.normal(0, 0.3, 200), chance)
    places = np.array([150.0, 300, 450])
    np.testing.assert_allclose(mass_error(mz, errors, True).at(places), -8 + places / 150, atol=0.4)
    assert (mass_error(mz, chance, True).removed(places) == places).all()


def test_the_formulas_that_fit_a_mass_are_those_that_a_plain_search_finds():
    mass = read_formula("C9H9NO3")[1]
    atoms = np.array(list(itertools.product(*map(range, (15, 32, 3, 9, 12, 4, 4)))))
    atoms = atoms[
        np.abs(atoms @ [read_formula(e)[1] for e in formula_space.ELEMENTS] - mass) < 0.01
    ]
    c, h, cl, n, o, p, s = atoms.T
    rings = 1 + c + (n + p - h - cl) / 2
    is_sound = (c > 0) & (h > 0) & (rings >= 0) & (rings % 1 == 0) & (rings <= c + 1)
    is_sound &= (o >= 3 * p) & (cl + n + o + p + s <= 2 * c + 5) & (h < 3 * c + 8)
    found = formula_space.candidates(np.array([mass]), np.array([0.01]))
    assert len(found.atoms) > 5
    assert set(map(tuple, found.atoms)) == set(map(tuple, atoms[is_sound]))


def test_a_sulphur_isotope_that_is_lacking_casts_doubt_on_the_formula():
    def probability(second_isotope):
        one = np.ones(1)
        ratios = np.array([[0.1, second_isotope]])
        mass = read_formula("C9H10O6S")[1] * one
        ions = Ions(np.zeros(1, int), [base_form(1, -1)], mass, 8e-4 * one, ratios, 1e-3 * one, one)
        found = likeliest_formulas(ions)
        return found.probability[found.formula.index("C9H10O6S")]

    assert probability(0.055) > 0.5 > 0.1 > probability(0.012)


def test_enrichment_equals_the_hypergeometric_test_where_each_compound_has_its_own_mass():
    fits = sparse.csr_array(np.eye(200, 80, dtype=np.float32))
    members = sparse.csr_array((np.arange(80)[:, None] < [20, 80]).astype(np.float32))
    is_listed = np.isin(np.arange(200), [*range(6), *range(100, 124)])
    found = enrichment(fits, members, is_listed)
    assert (found.measured.tolist(), found.listed.tolist()) == ([20, 80], [6, 6])
    np.testing.assert_allclose(found.p_value, stats.hypergeom.sf(5, 200, [20, 80], 30), atol=0.01)


def test_the_built_in_masses_are_those_of_their_formulas():
    known = [each for each in metabolites() if each.formula]
    assert len(known) > 1500
    assert max(abs(read_formula(each.formula)[1] - each.mass) for each in known) < 1e-4


def test_identifiers_have_one_spelling_and_a_bare_number_is_none():
    found = identifiers_in({"keggid": "C01586", "chebi": "CHEBI:18089", "cid": "464", "hmdb": "NA"})
    assert found == "KEGG:C01586;ChEBI:18089;PubChem:464"
    spellings = ["cpd:C01586", "chebi:18089", "CID 464"]
    assert list(map(member_key, found.split(";"))) == list(map(member_key, spellings))
    assert member_key("464") != member_key("PubChem:464")
    assert member_key("Hippuric acid") == member_key("hippurate")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mz\trt\treject\n100\t50\tmaybe\n", 'row 2: reject is "maybe"'),
        ("mz\trt\trt_start\n100\t50\t40\n", "a window needs"),
        ("mz\trt\tnote\n100\t50\thm\n", "it changes nothing"),
        ("mz\trt\trejected\n100\t50\tyes\n", 'the column "rejected" is not one of'),
    ],
)
def test_a_mistake_in_the_corrections_is_named(tmp_path, text, message):
    (tmp_path / "c.tsv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_corrections(tmp_path / "c.tsv")
