"""Where the workflow's own files are: in a checkout, or inside the installed package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parent.parent


def step_module(rule: str) -> str:
    """Return the name of the module that does a rule's work, in the folder of its rule file."""
    (path,) = PACKAGE.glob(f"steps/*/{rule}.py")
    return f"warpdiff.steps.{path.parent.name}.{rule}"
