"""Runs protein_baseline.py at several settings of Sage's LFQ, after one search.

Start it as `python sage_settings.py TOOLS STUDY OUT` with the Python that has sagepy. Each setting
gets a folder in OUT.
"""

import functools
import importlib
import sys
from pathlib import Path
from types import SimpleNamespace

# The tolerance in ppm, how a peak is integrated, and whether peaks above q = 0.05 are dropped.
SETTINGS = {
    "5 ppm": (5.0, "sum", True),
    "10 ppm": (10.0, "sum", True),
    "10 ppm, apex": (10.0, "apex", True),
    "10 ppm, every peak": (10.0, "sum", False),
    "20 ppm, every peak": (20.0, "sum", False),
}


def main(tools, study, out):
    from sagepy.core.lfq import IntegrationStrategy, LfqSettings, build_feature_map_psm

    sys.path.append(str(tools))
    baseline = importlib.import_module("protein_baseline")
    search = functools.cache(baseline.search)
    baseline.search = lambda fasta, paths, cores: search(fasta, tuple(paths), cores)

    def feature_map(psms, charges, _, ppm, integration, is_filtered):
        strategy = IntegrationStrategy(integration)
        own = LfqSettings(ppm_tolerance=ppm, integration_strategy=strategy)
        found = build_feature_map_psm(psms, charges, own)

        def every_peak(*arguments):
            traced = found.quantify(*arguments).items()
            return {key: (SimpleNamespace(q_value=0), areas) for key, (_, areas) in traced}

        return found if is_filtered else SimpleNamespace(quantify=every_peak)

    for name, setting in SETTINGS.items():
        baseline.build_feature_map_psm = lambda *given, own=setting: feature_map(*given, *own)
        baseline.main(study, out / name, 1)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
