"""Read a file."""

import os

from ..instance import Instance
from . import json_file
from .assembly import Assembly
from .messages import inside


def read_file(
    path: str | os.PathLike[str], sigma_path: str | os.PathLike[str] | None = None, repair: bool = False
) -> Instance:
    assembly = Assembly(repair, "--repair")
    with inside(os.fspath(path)), open(path) as file:
        json_file.read(file.read(), assembly)
        return assembly.instance()
