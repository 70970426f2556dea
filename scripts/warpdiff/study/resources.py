"""The memory and time that a rule asks a cluster for, and what all jobs together will cost."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from warpdiff.study.sizes import STORED_SHARE, likely_table_bytes, stored_run_bytes, unpacked_bytes
from warpdiff.study.study import Study

Resource = Callable[[Any, Any, int, int], int]
_RUN_INPUTS = "runs", "references"
_TABLE_INPUTS = "measured", "quantities", "catalogue", "catalogues"
_SAMPLED = 8  # So many folders show the size of the runs.
_TABLE_COPIES = 16  # The working files and the text tables take so many times the table's bytes.


class _Kind(NamedTuple):
    """A request is ``margin`` times the expected use, and never below the ``floor``."""

    margin: float
    floor: int


_MEGABYTES = _Kind(1.6, 1000)
_SECONDS = _Kind(2.0, 300)


@dataclass
class Requests:
    """Makes the rules' resources. Each is a ``fixed`` use, plus a rate for each measure of work.

    - ``runs``: each run of the job's block or class, or else of its variant;
    - ``signal``: each GB of those runs' stored signal;
    - ``one_run``: each GB of one such run, and ``threaded``: that for each thread;
    - ``largest_raw``: each GB of the largest raw file, for each thread;
    - ``table``: each GB of the table of areas;
    - ``per_gb``: each GB of the inputs, but for the runs and the table.

    Any other name is that of an input, with a rate for each GB. What does not exist yet is
    forecast from the raw runs. A retry doubles the request.
    """

    study: Study
    _uses: dict[_Kind, dict[object, float]] = field(default_factory=dict)

    def megabytes(self, fixed: float, **rates: float) -> Resource:
        """Return the resource ``mem_mb``, from the expected peak in MB."""
        return self._resource(_MEGABYTES, 1, fixed, rates)

    def seconds(self, fixed: float, **rates: float) -> Resource:
        """Return the resource ``runtime``, in minutes, from the expected seconds on one core."""
        return self._resource(_SECONDS, 60, fixed, rates)

    def cost(self) -> str:
        """Return a sentence on the jobs whose resources were asked for, or nothing without any."""
        seconds, memory = (self._uses.get(kind, {}).values() for kind in (_SECONDS, _MEGABYTES))
        if not (seconds and memory):
            return ""
        stored = STORED_SHARE * self.study.run_bytes
        analyses = sum(len(each.methods) for each in self.study.variants)
        runs = max(len(each.injections) for each in self.study.variants)
        disk = stored * len(self.study.runs)
        disk += _TABLE_COPIES * analyses * likely_table_bytes(stored, runs)
        return (
            f"These jobs should take about {_rounded(sum(seconds) / 3600)} core hours. No job asks "
            f"for more than {_rounded(_request(_MEGABYTES, max(memory)) / 1000)} GB of memory or "
            f"{_request(_SECONDS, max(seconds)) / 60:.0f} minutes. The finished study should take "
            f"about {_rounded(disk / 1e9)} GB of disk."
        )

    def _resource(
        self, kind: _Kind, unit: int, fixed: float, rates: Mapping[str, float]
    ) -> Resource:
        uses = self._uses.setdefault(kind, {})

        def resource(wildcards: Any, input: Any, attempt: int, threads: int = 1) -> int:
            work = _Work(self.study, dict(wildcards.items()), input, threads)
            use = fixed + sum(rate * work.measure(name) for name, rate in rates.items())
            uses[resource, *wildcards] = use
            return round(_request(kind, use) / unit) * 2 ** (attempt - 1)

        return resource


def _request(kind: _Kind, use: float) -> float:
    return max(kind.margin * use, kind.floor)


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


class _Work(NamedTuple):
    """One job, with Snakemake's list of its ``inputs``."""

    study: Study
    wildcards: dict[str, str]
    inputs: Any
    threads: int

    def measure(self, name: str) -> float:
        """Return one of the measures that ``Requests`` lists."""
        if name == "runs":
            return self._runs()
        if name in ("signal", "one_run", "threaded"):
            count = {"signal": self._runs(), "one_run": 1, "threaded": self.threads}[name]
            return count * self._run_bytes() / 1e9
        if name == "table":
            known = max(_bytes(self.inputs.get(each, [])) for each in _TABLE_INPUTS)
            return (known or likely_table_bytes(self._run_bytes(), self._runs())) / 1e9
        if name == "per_gb":
            names = set(self.inputs.keys()) - {*_RUN_INPUTS, *_TABLE_INPUTS}
            return sum(_bytes(self.inputs[each]) for each in names) / 1e9
        if name == "largest_raw":
            paths = self.inputs["raw"]
            sizes = map(_bytes, [paths] if isinstance(paths, str) else paths)
            return self.threads * (max(sizes, default=0) or self.study.run_bytes) / 1e9
        return _bytes(self.inputs[name]) / 1e9

    def _runs(self) -> int:
        variant = self.study.variant(self.wildcards["variant"])
        if "block" in self.wildcards and variant.blocks:
            return len(variant.blocks.runs(self.wildcards["block"]))
        if "class" in self.wildcards:
            return len(variant.alignment_groups.get(self.wildcards["class"], ()))
        return len(variant.injections)

    def _run_bytes(self) -> float:
        folders = list(filter(os.path.isdir, self.inputs.get("runs", [])[:_SAMPLED]))
        sizes = [stored_run_bytes(str(folder)) for folder in folders]
        return sum(sizes) / len(sizes) if any(sizes) else STORED_SHARE * self.study.run_bytes


def _bytes(paths: str | Iterable[str]) -> float:
    return sum(unpacked_bytes(str(path)) for path in ([paths] if isinstance(paths, str) else paths))
