"""False calls and power in ordinary but awkward tables, with known truth."""

import warnings

from benchmarks.harness import show, tool_module


def main():
    tools = tool_module("odd_tables")
    with warnings.catch_warnings(action="ignore"):
        for seed in (1, 2):
            cases = tools.CASES.items()
            show({"case": name, "seed": seed} | tools.judge(own, seed=seed) for name, own in cases)
