"""Checks an engine's routes against its own OpenAPI document, with requests that schemathesis makes up.

Usage: python tests/openapi/check.py BINARY [OPTIONS OF `schemathesis run`]

The engine is started here, on a free port. schemathesis loads this file again for the hook below.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import schemathesis

VIEW = "team=summarize --group-by gender --size 4"
SOLVE_SECONDS = 0.05
CONFIG = """
# All checks run, but a schema cannot say that a lower bound must not exceed its upper bound, and the like.
checks.positive_data_acceptance.enabled = false

# These take a file. What schemathesis sends as no string, such as `true`, arrives as its text.
[[operations]]
include-path-regex = "^/v1/(events|nodes)"
checks.negative_data_rejection.enabled = false
"""

schemathesis.serializer.alias("application/x-ndjson", "text/plain")


@schemathesis.hook
def before_call(context: schemathesis.HookContext, case: "schemathesis.Case[Any]", kwargs: dict[str, object]) -> None:
    """Keeps valid requests from waiting for events that never come, and from solving for hours."""
    min_seq = str(case.query.get("min_seq", ""))
    if min_seq.isdigit() and 1 < int(min_seq) < 2**64:
        case.query["min_seq"] = 1
    if isinstance(case.body, dict) and "kind" in case.body:
        limit = case.body.get("time_limit")
        if limit is None or (isinstance(limit, int | float) and not isinstance(limit, bool) and limit > SOLVE_SECONDS):
            case.body["time_limit"] = SOLVE_SECONDS


def main(binary: str, options: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        events = Path(folder, "events.jsonl")
        events.write_bytes(subprocess.check_output([binary, "generate", "contacts", "--nodes", "20", "--edges", "60"]))
        command = [binary, "run", str(events), "--view", VIEW, "--http", "127.0.0.1:0", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as engine:
            try:
                assert engine.stdout is not None
                address = json.loads(engine.stdout.readline())["http"]
                return run_schemathesis(address, options, folder)
            finally:
                engine.kill()


def run_schemathesis(address: str, options: list[str], folder: str) -> int:
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"http://{address}/v1/openapi.json"),
        *("--phases", "examples,coverage,fuzzing", "--max-examples", "30", "--seed", "1"),
        # The stream of updates has no end.
        *("--exclude-path", "/v1/updates"),
        *("--suppress-health-check", "too_slow"),
        *options,
    ]
    Path(folder, "schemathesis.toml").write_text(CONFIG)
    environment = {**os.environ, "SCHEMATHESIS_HOOKS": str(Path(__file__).resolve()), "NO_PROXY": "127.0.0.1"}
    return subprocess.call(command, cwd=folder, env=environment)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
