import json
import subprocess
import sys
import textwrap

import pytest

import equigraph as eg

# Only against a hang: no test depends on speed.
PATIENCE = 300


@pytest.fixture(scope="session")
def command():
    """Runs the command that the package installs, and returns its standard output."""

    def run(*arguments, code=0):
        line = [sys.executable, "-m", "equigraph", *map(str, arguments)]
        ended = subprocess.run(line, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=PATIENCE)
        assert ended.returncode == code, ended.stderr
        return ended.stdout

    return run


@pytest.fixture(scope="session")
def script():
    """Runs Python code in a process of its own, which must end cleanly, and returns its standard output."""

    def run(code, *arguments):
        line = [sys.executable, "-c", "import equigraph as eg\n" + textwrap.dedent(code), *map(str, arguments)]
        ended = subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE)
        assert (ended.returncode, ended.stderr) == (0, "")
        return ended.stdout.strip()

    return run


@pytest.fixture(scope="session")
def school_file(command, tmp_path_factory):
    """Contacts among pupils who have a gender and a class."""
    file = tmp_path_factory.mktemp("school") / "school.jsonl"
    file.write_text(command("generate", "contacts", "--nodes", 36, "--edges", 300))
    return file


@pytest.fixture(scope="session")
def school_events(school_file):
    return [json.loads(line) for line in school_file.read_text().splitlines()]


@pytest.fixture(scope="session")
def school(school_file):
    return eg.Graph(school_file)
