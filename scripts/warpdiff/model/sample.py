"""One row of the sample sheet."""

from dataclasses import dataclass, field, replace

from warpdiff.model.text import heading

ONE_CLASS = "all"
UNLABELLED = "unlabelled"  # The type of a sample whose class is not known.
TECHNICAL = "counts as a sample"  # marks the technical replicates of a class that has no others


@dataclass(frozen=True)
class Sample:
    """One run. ``group`` is its class and ``role`` its type. Absent cells are empty text."""

    name: str
    group: str
    path: str = ""
    role: str = "sample"
    subject: str = ""
    pair: str = ""
    batch: str = ""
    url: str = ""
    sha256: str = ""
    column: str = ""
    others: dict[str, str] = field(default_factory=dict)
    polarity: str = ""

    def cell(self, column: str) -> str:
        own = {"class": self.group, "subject": self.subject, "pair": self.pair, "batch": self.batch}
        return self.others.get(heading(column), own.get(heading(column), ""))

    def without_class(self) -> "Sample":
        """For a sheet whose column ``class`` is an outcome."""
        if self.role != "sample":
            return self
        return replace(self, group=ONE_CLASS, others=self.others | {"class": self.group})

    @property
    def is_validation(self) -> bool:
        return self.role == "sample" and heading(self.cell("set")) == "validation"

    @property
    def unit(self) -> str:
        """What its runs have in common, if they are to be averaged before a test."""
        return self.subject if self.subject and TECHNICAL not in self.others else f"\0{self.name}"
