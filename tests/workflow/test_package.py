"""The wheel, the command, the locks and the digests by which a change of code is seen."""

import functools
import hashlib
import http.server
import os
import re
import shutil
import subprocess
import sys
import threading
import tomllib
import zipfile

import pytest
import yaml

import warpdiff
from rawfiles import mzml, some_scans
from support import ROOT, read, run_study
from warpdiff.formats.tables.writer import write_table
from warpdiff.simulate.mixture import Recipe
from warpdiff.steps.sources import simulate_run


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the command from an unpacked wheel, far from the checkout."""
    site = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", site],
        cwd=ROOT,
        check=True,
    )
    zipfile.ZipFile(next(site.glob("*.whl"))).extractall(site)

    def command(folder, *arguments):
        main = [sys.executable, "-c", "import sys, warpdiff.cli; sys.exit(warpdiff.cli.main())"]
        env = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(
            [*main, *arguments], cwd=folder, env=env, capture_output=True, text=True
        )

    return command


def test_init_then_run_from_a_wheel(installed, tmp_path):
    recipe = Recipe(replicates=2, peptides=40, scans=100, noise_points=5)
    for name in recipe.runs():
        simulate_run.run(tmp_path / "my runs" / f"{name}.mzML", recipe, name)
    assert installed(tmp_path, "--version").stdout == f"warpdiff {warpdiff.__version__}\n"
    assert "control (2), spiked (2)" in installed(tmp_path, "init", "my runs").stdout
    assert "would be overwritten" in installed(tmp_path, "init", "my runs").stderr
    done = installed(
        tmp_path,
        "run",
        "study.yaml",
        "alignments",
        "--cores",
        "2",
        "--config",
        "align={methods: [none]}",
    )
    assert done.returncode == 0, done.stderr[-4000:]
    assert read(tmp_path / "results/none/warps.tsv")["sample"].nunique() == 4
    assert "simulate_run" in "".join(
        (done := installed(tmp_path, "demo", "--dry-run")).stdout + done.stderr
    )
    assert 'Did you mean "study.yaml"' in installed(tmp_path, "run", "study.yml").stderr


def test_only_missing_runs_are_fetched(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    contents = [mzml(some_scans(30, seed)).encode() for seed in (0, 1)]
    for name, content in zip(("served", "local.mzML"), contents, strict=True):
        (tmp_path / name).write_bytes(content)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        urls = [f"http://127.0.0.1:{server.server_port}/{name}" for name in ("served", "absent")]
        columns = {
            "path": ["new/fetched.mzML", "local.mzML"],
            "url": urls,
            "sha256": [hashlib.sha256(content).hexdigest() for content in contents],
        }
        write_table(tmp_path / "samples.tsv", {"sample": "ab", "class": "XX"} | columns)
        run_study(
            tmp_path,
            {"samples": "samples.tsv", "align": {"methods": ["none"]}},
            "alignments",
            "--forceall",
        )
        server.shutdown()
    assert [(tmp_path / path).read_bytes() for path in columns["path"]] == contents


def test_the_conda_environment_and_the_lock_agree():
    lock = (ROOT / "envs/requirements.lock").read_text().splitlines()
    *from_conda, from_pip = yaml.safe_load((ROOT / "envs/warpdiff.yaml").read_text())[
        "dependencies"
    ]
    assert from_pip == {"pip": lock}
    assert all(re.match(r"[\w.-]+==\d+(\.\w+)+( ;|$)", line) for line in lock)
    assert all(re.fullmatch(r"conda-forge::[\w.-]+==\d[\w.]*", line) for line in from_conda)
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {re.match(r"[\w-]+", line)[0] for line in needed} <= {
        line.split("==")[0] for line in lock
    }


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == warpdiff.__version__


def test_a_supported_python_is_found_or_the_cause_is_named(tmp_path):
    def search():
        variables = {"PATH": str(tmp_path)}
        script = ROOT / "envs/find_python.sh"
        return subprocess.run([script], env=variables, capture_output=True, text=True)

    (tmp_path / "python3").write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.2\n')
    (tmp_path / "python3").chmod(0o755)
    assert search().returncode == 1
    assert re.search(r"needs Python 3\.11 to .* gives: Python 3\.9\.2", search().stderr, re.DOTALL)
    (tmp_path / "python3.12").symlink_to(sys.executable)
    assert search().stdout == "python3.12\n"


def test_a_change_of_code_changes_only_the_steps_that_use_it(tmp_path):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    jobs = [
        ("read_runs", "cpm"),
        ("align_class", "cpm"),
        ("align_class", "dtw"),
        ("compute_welch_t", ""),
        ("report", ""),
    ]
    script = "from warpdiff.study.source_digest import source_digest\n"
    script += f"for s, m in {jobs}: print(source_digest(s, m))"

    def fingerprints():
        return subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path / "scripts",
            capture_output=True,
            check=True,
        ).stdout.split()

    before = fingerprints()
    for name in ("align/dtw_path.py", "report/templates/report.css"):
        with (tmp_path / "scripts/warpdiff" / name).open("a") as file:
            file.write("\n")
    assert [a != b for a, b in zip(before, fingerprints(), strict=True)] == [
        False,
        False,
        True,
        False,
        True,
    ]
