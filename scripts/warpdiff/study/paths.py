"""Users' paths, as Snakemake can take them."""

import os
import re
from pathlib import Path

from warpdiff.model.names import digest

_LINKS = Path(".snakemake/warpdiff/links")


def portable(path: str | Path) -> str:
    """``path`` from the working folder if it leads through that, so the folder can be moved."""
    path, here = Path(path), Path.cwd()
    return os.fspath(path.relative_to(here) if path.is_relative_to(here) else path)


def literal(path: str | Path) -> str:
    """``path``, or a link to it if Snakemake would read its braces as wildcards or warn of it."""
    path = portable(path)
    if not re.search(r"[{}\n]|^\s|\s$|://", path):
        return path
    target, link = Path(path).absolute(), _LINKS / digest(path)
    if not link.is_symlink() or link.readlink() != target:
        _LINKS.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(target)
        os.utime(link, (1, 1), follow_symlinks=False)  # a new link is no new input
    return str(link)


def unlinked(path: str) -> Path:
    """The inverse of ``literal``, also for paths below a link, so messages name the user's file."""
    if Path(path).is_relative_to(_LINKS):
        name, *below = Path(path).relative_to(_LINKS).parts
        return (_LINKS / name).readlink().joinpath(*below)
    return Path(path)


def locate(path: str, folders: list[Path]) -> Path:
    """A path from the study file: in the working folder, or else beside a study file."""
    given = Path(os.path.expanduser(path))
    options = [given, *(folder / given for folder in folders)]
    return next((option for option in options if os.path.exists(option)), given)
