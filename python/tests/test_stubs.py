"""The types and the help say what the module does."""

import doctest
import inspect
import os
import pathlib
import re
import subprocess
import sys

import pytest

import equigraph as eg
from equigraph import _schema

PACKAGE = pathlib.Path(__file__).parents[1]
CALLS = {"Graph": _schema.GRAPH, "Engine": _schema.ENGINE, "Input": _schema.INPUT}
CALLS.update((kind.title(), options) for kind, options in _schema.PROBLEMS.items())
OPENING = '''"""Each call's keywords, for type checkers. tests/test_stubs.py writes them from the Rust types."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypedDict

from ._results import Result
from ._sources import StrPath
'''


def keywords_module():
    def typed_dict(name, bases, options):
        return f"\n\nclass {name}({bases}):\n" + "".join(f"    {it.name}: {it.annotation}\n" for it in options)

    text = OPENING
    for call, options in CALLS.items():
        required = [option for option in options.values() if option.is_required]
        text += typed_dict(f"_{call}Required", "TypedDict", required) if required else ""
        base = f"_{call}Required" if required else "TypedDict"
        text += typed_dict(call, f"{base}, total=False", [it for it in options.values() if not it.is_required])
    return text


def mypy(*arguments, cwd):
    ended = subprocess.run([sys.executable, "-m", *arguments], cwd=cwd, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr


def test_the_keywords_are_those_of_the_rust_types():
    file = PACKAGE / "equigraph" / "_keywords.py"
    if os.environ.get("UPDATE_EXPECTED"):
        file.write_text(keywords_module())
    assert file.read_text() == keywords_module(), "UPDATE_EXPECTED=1 rewrites it"


def test_the_stub_is_that_of_the_native_module(tmp_path):
    mypy("mypy.stubtest", "equigraph._native", "--mypy-config-file", PACKAGE / "pyproject.toml", cwd=tmp_path)


def test_a_type_checker_finds_a_users_mistakes(tmp_path):
    # An ignore that is not needed is an error too.
    (tmp_path / "use.py").write_text("""
import equigraph as eg
graph = eg.Graph([("a", "b")], window="2h")
names: list[str] = graph.summarize(group_by="gender", bounds={"F": (1, 2)}, utility=len).selected
graph.select(budgte=1)  # type: ignore[call-arg]
graph.path(group_by="gender", source="a")  # type: ignore[call-arg]
graph.timeline(objective="least")  # type: ignore[arg-type]
graph.select(budget=1).selected  # type: ignore[attr-defined]
eg.Engine().view("team", "summarize", group_by="gender", size=20)
eg.Engine().view("team", "summarize", budget=20)  # type: ignore[call-overload]
""")
    mypy("mypy", "--config-file", PACKAGE / "pyproject.toml", "use.py", cwd=tmp_path)


@pytest.mark.parametrize("kind", _schema.PROBLEMS)
def test_a_signature_has_the_commands_options_and_defaults(kind, command, school):
    method, help = getattr(school, kind), command(kind, "--help")
    parameters = inspect.signature(method).parameters
    own = re.findall(
        r"^ +--([a-z-]+)", re.sub(r"(?ms)^(Input|Output|Example|Several machines):.*?(?=^\S|\Z)", "", help), re.M
    )
    keywords = {_schema.KEYWORD_OF_FIELD.get(flag, flag.replace("-", "_")) for flag in own}
    assert keywords == set(parameters) - {"progress"}
    assert all(f"\n{name} : " in method.__doc__ for name in keywords) and not re.search("--[a-z]", method.__doc__)
    required = {"group_by": "gender", "terminal": "p1", "source": "p1", "target": "p2", "budget": 1, "effort": 0.1}
    given = {name: value for name, value in required.items() if name in parameters}
    for name, value in method(**given).query.items():
        assert name in (*given, "kind", "from", "to") or parameters[name].default == value


def test_the_packages_example_works():
    assert doctest.testmod(eg) == (0, 3)
