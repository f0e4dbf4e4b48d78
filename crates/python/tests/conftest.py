import json
import os
import subprocess
from pathlib import Path

import pytest

import pgmflow


@pytest.fixture(params=pgmflow.PRESETS)
def preset(request):
    return request.param


@pytest.fixture
def estimator(preset):
    return pgmflow.Estimator(preset)


@pytest.fixture(scope="session")
def command():
    """Runs the `pgmflow` command: the one that PGMFLOW_COMMAND names, or else this checkout's."""
    given = os.environ.get("PGMFLOW_COMMAND")
    manifest = Path(__file__).parents[2] / "cli" / "Cargo.toml"
    program = [given] if given else ["cargo", "run", "--quiet", "--manifest-path", manifest, "--"]

    def run(*arguments):
        ran = subprocess.run([*program, *map(str, arguments), "--json"], capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        return json.loads(ran.stdout)

    return run
