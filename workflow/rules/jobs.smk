# How a job gets other jobs' files, its threads, and the key that decides whether it reruns.
import functools

from warpdiff.model.names import digest
from warpdiff.study import sharing
from warpdiff.study.fingerprints import fingerprint
from warpdiff.study.numbering import renumbering_methods
from warpdiff.study.source_digest import source_digest

MOST_THREADS = 8
FITTED_AT_ONCE = 1.2e9  # bytes of raw runs
# The priority of a job for which no long chain of others waits.
WHEN_A_CORE_IS_FREE = -1
STEPS = []


@functools.cache
def rule_with_output(pattern):
    present = (getattr(rules, name) for name in STEPS)
    return next(each for each in present if pattern in map(str, each.output))


SHARING = sharing.Sharing(STUDY.by_folder, rule_with_output)


def shared(output, **values):
    """Another rule's working file, which variants share if they agree on that rule.

    `values` sets its other wildcards, each to a value, a list or a function that gives one.
    """

    def paths(wildcards):
        own = dict(wildcards.items())
        given = {name: sharing.evaluate(v, own) for name, v in values.items()}
        return SHARING.files(str(output), **own | given)

    return paths


def of_whole(directive):
    """What an input gives for the variant that a fraction belongs to."""
    return lambda wildcards: sharing.input_files(
        directive, dict(wildcards.items()) | {"variant": variant(wildcards).whole}
    )


def of_learning(function):
    """What an input or params function gives for a variant's learning set, or else for itself."""

    @functools.wraps(function)
    def value(wildcards):
        own = variant(wildcards)
        folder = (own.learning or own).folder
        return sharing.evaluate(function, dict(wildcards.items()) | {"variant": folder})

    return value


def known(kind, directive):
    """The file of that `kind` in the study that this one extends, or else of the learning set."""
    return branch(
        is_extension, then=earlier_files(kind), otherwise=of_learning(directive)
    )


def of_parts(directive):
    """What an input gives for each fraction, or for the variant itself if it has none."""
    return lambda wildcards: [
        path
        for part in variant(wildcards).parts
        for path in sharing.input_files(
            directive, dict(wildcards.items()) | {"variant": part.folder}
        )
    ]


def joined(*inputs):
    """One input function that gives the files of several."""
    return lambda wildcards: sharing.input_files(inputs, dict(wildcards.items()))


def folders_of(output, *lists):
    """The folders of the runs that some functions name: stored ones, or else a rule's `output`."""

    def names(wildcards):
        return [name for function in lists for name in function(wildcards)]

    def stored(wildcards):
        folders = variant(wildcards).stored_folders
        return sorted({folders[name] for name in names(wildcards) if name in folders})

    def jobs(wildcards):
        return STUDY.jobs_reading(names(wildcards))

    return joined(stored, shared(output, sample=jobs))


def where_true(cases):
    """The files of each (condition, files) among `cases` whose condition holds."""
    return joined(*(branch(condition, then=own) for condition, own in cases))


def only_if(condition, cases):
    """The same `cases`, each of which also needs this `condition`."""
    return [(all_of(condition, own), paths) for own, paths in cases]


def outdated(cases):
    """The results among `cases` that an earlier run may have left, and this study does not give."""

    def paths(wildcards):
        every = joined(*(own for _, own in cases))(wildcards)
        others = set(every) - set(where_true(cases)(wildcards))
        folder = OUT / f"{wildcards.variant}{wildcards.method}"
        return sorted(path for path in others if Path(path).parent == folder)

    return paths


def each_analysis(directive, variants=None):
    """The files that an input gives for each method of each variant."""
    return [
        path
        for each in (STUDY.variants if variants is None else variants)
        for method in each.methods
        for path in sharing.input_files(
            directive, {"variant": each.folder, "method": method}
        )
    ]


def step(name, aligner=None):
    """Names the rule's module in `warpdiff.steps`, and reruns the job if that code changes.

    The job's key is added because Snakemake compares params without their names: it would miss
    a switch that turns from true to false while two others are true and false. The fingerprints of
    the user's files are added because it would miss a file that is replaced by an older one.
    """
    STEPS.append(name)

    def param(wildcards):
        own = dict(wildcards.items())
        is_result = not Path(getattr(rules, name).output[0]).is_relative_to(WORK)
        if is_result and "method" in own:
            with plain_messages():
                variant(wildcards).check_method(wildcards.method)
        code = source_digest(name, sharing.evaluate(aligner, own))
        inputs = sharing.job_inputs(getattr(rules, name), own)
        given = (path for paths in inputs.values() for path in paths)
        marks = [fingerprint(path) for path in given if path in STUDY.given_files]
        key = sharing.job_key(getattr(rules, name), own, inputs)
        methods = renumbering_methods(getattr(rules, name).params)
        return [name, str(NOTICES), methods, code, key, digest(marks)]

    return param


def threads_for(jobs=lambda wildcards: 1):
    """Threads, such that `jobs` jobs of every method and variant can run side by side."""
    parts = (part for each in STUDY.variants for part in each.parts)
    analyses = sum(len(set(part.methods) - {ABUNDANCE}) for part in parts)
    cores = (workflow.resource_settings.cores or MOST_THREADS) // max(analyses, 1)
    return lambda wildcards: min(max(cores // jobs(wildcards), 1), MOST_THREADS)


def fitting(threads):
    """No more of those threads than can each fit a run within an ordinary node's memory."""
    most = max(int(FITTED_AT_ONCE // max(STUDY.run_bytes, 1)), 1)
    return lambda wildcards: min(threads(wildcards), most)
