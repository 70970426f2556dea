"""Controls the FDR of spectra, peptides and protein groups, each over the whole study."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from warpdiff.errors import InputError
from warpdiff.model.arrays import Bools, Floats
from warpdiff.model.protein import DECOY_PREFIX, Protein, members
from warpdiff.proteins.decoys import accepted, decoy_q_values
from warpdiff.proteins.grouping import parsimonious_groups
from warpdiff.proteins.search.database import proteins_holding

_LOG = logging.getLogger(__name__)
_LOOSE_Q = 0.1
WRONG_DATABASE = (
    "Check that the FASTA file is of the samples' organism, that search.enzyme and the "
    "modifications are right, and that the peptides bear no label such as TMT."
)


def with_proteins(hits: pd.DataFrame, database: Sequence[Protein]) -> pd.DataFrame:
    """Return the hits with the columns ``protein`` and ``is_decoy``, from their ``sequence``.

    A peptide that any target holds is a target. One that the database lacks is a decoy that the
    engine made itself.
    """
    sequences = list(hits["sequence"].unique())
    holders = {}
    for sequence, names in zip(sequences, proteins_holding(sequences, database), strict=True):
        targets = [name for name in names if not name.startswith(DECOY_PREFIX)]
        holders[sequence] = ";".join(targets or names) or DECOY_PREFIX + sequence
    protein = hits["sequence"].map(holders).astype(str)
    return hits.assign(protein=protein, is_decoy=protein.str.startswith(DECOY_PREFIX))


def accepted_hits(hits: pd.DataFrame, max_q: float) -> pd.DataFrame:
    """Return the targets that pass at all three levels, with a q-value at each.

    ``hits`` needs ``sequence``, ``score``, ``protein`` and ``is_decoy``. The result's ``protein``
    names only the members of accepted groups.
    """
    q_value = decoy_q_values(hits["score"].to_numpy(), hits["is_decoy"].to_numpy())
    hits = hits.assign(q_value=q_value, key=hits["sequence"].str.replace("I", "L"))
    if not (q_value <= max_q).any():
        raise InputError(_why_none(hits, max_q))
    peptides = hits.sort_values("score", ascending=False, kind="stable").drop_duplicates("key")
    passes, peptide_q = _level(peptides["score"], peptides["is_decoy"], max_q, "peptides")
    peptides = peptides.assign(peptide_q_value=peptide_q)
    # What the next best peptide scored is as good as no evidence for a protein.
    nothing = peptides["score"][~passes].max() if not passes.all() else peptides["score"].min() - 1
    peptides = _of_accepted_groups(peptides[passes], nothing, max_q)
    known = peptides[["key", "protein", "peptide_q_value", "protein_q_value"]]
    kept = hits[(hits["q_value"] <= max_q) & ~hits["is_decoy"]]
    return kept.drop(columns="protein").merge(known, on="key").drop(columns="key")


def _of_accepted_groups(peptides: pd.DataFrame, nothing: float, max_q: float) -> pd.DataFrame:
    """Return the peptides of the groups that pass, by picked competition (Savitski et al. 2015).

    A group scores what its own peptides exceed ``nothing`` by, and is first set against its decoy.
    """
    groups = parsimonious_groups([members(text) for text in peptides["protein"]])
    group = groups.unique
    excess = peptides["score"].to_numpy() - nothing
    leader = pd.Series([members(name)[0] for name in groups.names], dtype=str)
    score = pd.Series(np.bincount(group[group >= 0], excess[group >= 0], len(leader)))
    pair = leader.str.removeprefix(DECOY_PREFIX)
    picked = np.flatnonzero(score == score.groupby(pair).transform("max"))
    is_decoy = leader[picked].str.startswith(DECOY_PREFIX)
    passes, q_value = _level(score[picked], is_decoy, max_q, "protein groups")
    passes &= ~is_decoy.to_numpy()
    q_of = dict(zip(picked[passes].tolist(), q_value[passes], strict=True))
    holding = [[each for each in own if each in q_of] for own in groups.holding]
    return peptides.assign(
        protein=[";".join(groups.names[each] for each in own) for own in holding],
        protein_q_value=[min((q_of[each] for each in own), default=np.nan) for own in holding],
    ).dropna(subset="protein_q_value")


def _level(score: pd.Series, is_decoy: pd.Series, max_q: float, noun: str) -> tuple[Bools, Floats]:
    """Return which entries pass, and their q-values. Warn if there are too few to show the FDR."""
    passes, q_value = accepted(score.to_numpy(), is_decoy.to_numpy(bool), max_q)
    if passes.any() and q_value[passes].max() > max_q:
        _LOG.warning(
            "The study has too few %s to show an FDR of %g %% among them. The %d that score above "
            "every decoy are kept, and their FDR is at most about %.2g %%. Confirm those that "
            "rest on few spectra.",
            *(noun, 100 * max_q, passes.sum(), 100 * q_value[passes].max()),
        )
    return passes, q_value


def _why_none(hits: pd.DataFrame, max_q: float) -> str:
    least = hits["q_value"].min()
    if not least <= _LOOSE_Q:
        return (
            f"No spectrum is identified, as the {len(hits):,} matches score no better on the "
            f"database than on its decoys. {WRONG_DATABASE}"
        )
    enough = np.ceil(100 * least) / 100
    count = ((hits["q_value"] <= enough) & ~hits["is_decoy"]).sum()
    return (
        f"The study is too small for any identification at an FDR of {100 * max_q:g} %, which "
        f"takes {np.ceil(1 / max(max_q, 1e-9)):.0f} spectra that score above every decoy. With "
        f"peptides.max_q set to {enough:g}, {count} spectra pass."
    )
