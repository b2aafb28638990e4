import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["LANGUAGE"] = "en"  # whatever the developer speaks
os.environ.pop("PYTHONUNBUFFERED", None)  # commands under test buffer their output as they do for users

settings.register_profile(
    "repeatable", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")
# Hypothesis mixes in the constants of whichever modules earlier tests have loaded, so that no seed holds.
providers._get_local_constants = providers.Constants


@pytest.fixture(autouse=True, scope="session")
def _a_home_of_the_tests(tmp_path_factory):
    """Also for fixtures that outlive one test. macOS keeps state under HOME, Windows where it is told."""
    with pytest.MonkeyPatch.context() as patch:
        home = tmp_path_factory.mktemp("home")
        patch.setenv("HOME", str(home))
        patch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", str(home))
        for kind in ("STATE", "CONFIG", "DATA", "CACHE"):
            patch.setenv(f"XDG_{kind}_HOME", str(home / kind.lower()))
        yield


@pytest.fixture(autouse=True)
def _state_and_preferences_for_each_test(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture
def launch():
    """Starts ``stellwerk`` as a process, which ends with the test at the latest."""
    with ExitStack() as processes:

        def start(*arguments, **options):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            command = [sys.executable, "-m", "stellwerk", *arguments]
            process = processes.enter_context(subprocess.Popen(command, **pipes, **options))
            processes.callback(process.kill)
            return process

        yield start
