"""Runs `sam build`, then register, login and managed on its artifacts under the emulator, and checks their memory.

It takes a release build, so .ci/run leaves it out. With cargo-lambda on the PATH:

    .ci/tools/bin/python tests/checks/sam_artifacts.py

docs/performance.md says how to run the benchmark on the artifacts that it leaves.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from emulator import ARCHITECTURE, emulated, event
from processes import DEBUG_BINARIES, ROOT, TOOLS, running

LIMIT_MEGABYTES = 25
BUILD_MINUTES = 20
ARTIFACTS = ROOT / ".aws-sam" / "build"
CREDENTIALS = {"AWS_ACCESS_KEY_ID": "emslocal", "AWS_SECRET_ACCESS_KEY": "emslocalsecret", "AWS_REGION": "us-east-1"}


@contextmanager
def services() -> Iterator[dict[str, str]]:
    """Starts `ems services`, and gives the variables that `sam local invoke` would pass on."""
    with tempfile.TemporaryDirectory() as data:
        settings = Path(data) / "sam-env.json"
        with running([DEBUG_BINARIES / "ems", "services", "--listen", "127.0.0.1:0", "--data-dir", data], {}) as ems:
            ems.wait_until(settings.exists)
            yield json.loads(settings.read_text())["Parameters"] | CREDENTIALS


def peak_megabytes(artifacts: Path) -> dict[str, float]:
    with ExitStack() as started:
        environment = started.enter_context(services())
        functions = {
            name: started.enter_context(emulated(artifacts / f"{name}Function" / "bootstrap", environment))
            for name in ["Register", "Login", "ManagedEvents"]
        }
        functions["Register"].answer(event("register/organizer")).data(201)
        token = functions["Login"].answer(event("login/organizer")).data()["token"]
        assert functions["ManagedEvents"].answer(event("managed-events/list", token)).data() == []
        return {name: function.peak_resident_megabytes() for name, function in functions.items()}


def main() -> None:
    build = [str(TOOLS / "sam"), "build", "--parameter-overrides", f"Architecture={ARCHITECTURE}"]
    offline = {"SAM_CLI_TELEMETRY": "0", "AWS_EC2_METADATA_DISABLED": "true"}
    started = time.monotonic()
    subprocess.run(build, cwd=ROOT, env=os.environ | offline, check=True)
    minutes = (time.monotonic() - started) / 60
    print(f"sam build: {minutes:.1f} minutes, under {BUILD_MINUTES}: {'met' if minutes < BUILD_MINUTES else 'MISSED'}")
    subprocess.run(["cargo", "build"], cwd=ROOT, check=True)

    peaks = peak_megabytes(ARTIFACTS)
    for name, peak in peaks.items():
        print(f"{name:<14}{peak:5.1f} MB resident at most")
    if max(peaks.values()) >= LIMIT_MEGABYTES:
        sys.exit(f"a function reached {LIMIT_MEGABYTES} MB")


if __name__ == "__main__":
    main()
