import json
import os
import shutil
import subprocess

import pytest

import twinframe


@pytest.fixture(scope="session")
def renderer():
    return twinframe.Renderer(backend="cpu")


@pytest.fixture(scope="session")
def command_line():
    """Runs the program that TWINFRAME_PROGRAM names, or else the one on the PATH."""
    program = os.environ.get("TWINFRAME_PROGRAM") or shutil.which("twinframe")
    if not program:
        assert "CI" not in os.environ, "the twinframe program is missing"
        pytest.skip("the twinframe program is missing")

    def run(*arguments):
        command = [program, "--json", *map(str, arguments)]
        return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)

    return run
