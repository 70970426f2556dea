"""Renumbering a job's params gives what a plan in that order would have given."""

import json

import yaml

from support import ROOT, snakemake

# Plans the study again with its samples in another order, and prints each param that differs.
SNAKEFILE = """
import json

include: {snakefile!r}

from warpdiff.study import variant as planning

def all_params(folder):
    own = {{"variant": folder, "method": "cpm", "class": "A", "sample": "a0", "block": "new_1"}}
    own |= {{"channel_type": "bands", "chain": "0", "mz_part": "0", "mz": "1", "rt": "1"}}
    return {{
        (step, name): sharing.evaluate(param, own)
        for step in set(STEPS) - {{"convert_run"}}
        for name, param in getattr(rules, step).params.items()
        if name != "step"
    }}

def numbers_in(plan, other):
    names = [sample.name for sample in plan.samples]
    return [names.index(sample.name) for sample in other.samples]

plans = STUDY.by_folder
planned = {{folder: all_params(folder) for folder in plans}}
planning._planned_place = lambda sample: digest(sample.name)
STUDY = load_study(config, [])
differing = set()
for folder, plan in plans.items():
    other = STUDY.by_folder[folder]
    parts = list(map(numbers_in, plan.parts, other.parts))
    numbering = Numbering(numbers_in(plan, other), parts)
    for (step, name), wanted in all_params(folder).items():
        value, own = planned[folder][step, name], getattr(rules, step)
        method = renumbering_methods(own.params).get(name)
        if method and "numbering" in own.input.keys():
            value = getattr(numbering, method)(value)
        if value != wanted:
            differing.add(step)
print(json.dumps(sorted(differing)))
"""


def test_every_param_that_follows_the_order_of_the_runs_is_renumbered(tmp_path):
    rows = ["sample\tclass\tpath\tsubject\tfraction\tbatch\tage\torder\tset"]
    for n in range(18):
        for fraction in "ab":
            name = f"{fraction}{n}"
            group = "AB"[n % 2] if n < 17 else "QC"
            cells = [name, group, f"{name}.mzML", f"s{n}", fraction, n // 6, n * n, len(rows)]
            rows.append("\t".join(map(str, [*cells, "validation" * (n >= 12)])))
            (tmp_path / f"{name}.mzML").touch()
    (tmp_path / "samples.tsv").write_text("\n".join(rows))
    (tmp_path / "ids.tsv").write_text("mz\tprotein\tpeptide\n100\tP\tAK\n")
    settings = {"samples": "samples.tsv", "identifications": "ids.tsv", "covariates": ["age"]}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(settings))
    (tmp_path / "Snakefile").write_text(SNAKEFILE.format(snakefile=str(ROOT / "Snakefile")))
    done = snakemake(tmp_path, "--list-rules", "--configfile", "study.yaml", snakefile="Snakefile")
    assert done.returncode == 0, done.stderr[-4000:]
    # These find the order, have no raw runs, or list the runs by name.
    exempt = ["number_runs", "read_features", "record_provenance"]
    assert json.loads(done.stdout.splitlines()[0]) == exempt
