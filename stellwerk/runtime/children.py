"""Starts a module of this program as a process of its own."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import stellwerk


def start_child(module: str, arguments: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """It runs this copy of the program, whatever the working folder holds.

    In a bundle ``sys.executable`` is the program itself, whose launcher takes ``-P -m`` as Python does.
    """
    paths = (os.environ.get("PYTHONPATH"), str(Path(stellwerk.__file__).parent.parent))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    return subprocess.Popen([sys.executable, "-P", "-m", module, *arguments], env=environment, **options)
