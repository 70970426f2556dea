"""The README's figures, from the project's own generators, scorer and peer pipelines.

It needs nothing but a clone, and the public data that ``make data`` fetches.
"""

from benchmarks.harness import MissingDataError
from benchmarks.headline import patients, studies


def main():
    for part in (studies.simulated, studies.spiked, patients.main):
        try:
            part()
        except MissingDataError as error:
            print(f"Skipped: {error}\n")
