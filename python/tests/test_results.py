"""The five problems, and the forms of their results."""

import csv
import html.parser
import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import equigraph as eg

QUERIES = [
    (
        "summarize",
        dict(group_by="gender", size=6, bounds={"F": range(2, 5), "M": 3}),
        "--bounds F=2..4 --bounds M=3..3",
    ),
    ("summarize", dict(group_by="gender", size=4, curve=True, patterns=2, explain="p3", expand=True), ""),
    ("schedule", dict(group_by="gender", terminal=["p1", "p2"], alpha=0.3), "--terminal p1 --terminal p2"),
    ("select", dict(budget=np.int64(3), curve=True, effort=0.5), ""),
    ("select", dict(budget=2, predict="gender"), ""),
    ("timeline", dict(min_contacts=2, seed=3, effort=0.1), ""),
    ("path", dict(group_by="gender", source="p1", target="p20", max_spread=1), "--from p1 --to p20"),
    ("path", dict(group_by="gender", source="p1", target="p20", timed=True, curve=True), "--from p1 --to p20"),
]


def flags(keywords, spelled):
    words = spelled.split()
    for name, value in keywords.items():
        if name not in ("bounds", "terminal", "source", "target"):
            words += [f"--{name.replace('_', '-')}", *([] if value is True else [value])]
    return words


@pytest.mark.parametrize(("kind", "keywords", "spelled"), QUERIES)
def test_a_result_is_the_commands(school, school_file, command, kind, keywords, spelled):
    result, line = getattr(school, kind)(**keywords), [kind, school_file, *flags(keywords, spelled)]
    printed = json.loads(command(*line, "--json"))
    assert result.ok and result.to_dict() == printed
    assert {name: getattr(result, name) for name in printed} == printed
    assert set(printed) <= set(result._declared()), "a field lacks its annotation"
    assert f"{result}\n" == command(*line)
    header, *rows = csv.reader(io.StringIO(command(*line, "--csv")))
    frame = result.to_pandas()
    assert list(frame.columns) == header and list(map(str, frame[header[0]])) == [row[0] for row in rows]
    assert school.verify(result) and school.verify(printed)
    assert pickle.loads(pickle.dumps(result)) == result == eg.Result.from_dict(printed)
    assert repr(result).startswith(f"<{kind.title()}Result: ") and len(repr(result)) < 200


def test_bounds_may_be_a_series_and_an_export_names_its_formats(school, tmp_path):
    assert school.summarize(group_by="gender", bounds=pd.Series({"F": 1, "M": 2})).groups["M"]["selected"] == 2
    with pytest.raises(ValueError, match="'parquet'.*graphml"):
        school.export(tmp_path / "school.parquet")


def test_tables_have_types_and_names_stay_text(school):
    members = school.summarize(group_by="gender", size=4).to_pandas()
    assert isinstance(members.node[0], str) and (members.worth.dtype, members.pattern.dtype) == (float, "Int64")
    dated = eg.Graph([{"src": "a", "dst": "b", "time": "2024-03-18 12:00"}]).timeline().to_pandas()
    assert str(dated.start[0]).startswith("2024-03-18 12:00:00")


def test_a_field_as_a_table(school):
    plan = school.schedule(group_by="gender", terminal="p1")
    assert plan.to_pandas("groups").reached.to_dict() == {name: it["reached"] for name, it in plan.groups.items()}
    assert plan.to_pandas("activations")[["src", "dst", "round"]].to_numpy().tolist() == plan.activations
    assert list(plan.to_pandas("participants").participants["F"]) == plan.participants["F"]
    with pytest.raises(ValueError, match="not one of .*activations"):
        plan.to_pandas("members")


def test_no_answer_is_a_result(school):
    result = school.summarize(group_by="gender", size=4, bounds={"F": (5, 6)})
    assert (result.ok, result.status) == (False, "infeasible") and "size=4" in repr(result)
    assert result.reason == result.to_dict()["reason"] and "<iframe" in result._repr_html_()
    with pytest.raises(AttributeError, match="infeasible"):
        _ = result.selected
    with pytest.warns(eg.EquigraphWarning, match="infeasible"):
        assert result.to_pandas().empty


def test_a_field_that_was_not_asked_for_is_none(school):
    result = school.select(budget=1)
    assert result.curve is None and result.reason is None and "labels" in dir(result)
    assert not hasattr(result, "selected")


def test_a_wrong_result_is_refused(school):
    saved = school.select(budget=2).to_dict()
    with pytest.raises(eg.VerificationError):
        school.verify({**saved, "psi": saved["psi"] + 1})
    with pytest.raises(ValueError, match="expected a saved result"):
        school.verify({"kind": "select"})


def test_an_earlier_summary_is_scored_again(school):
    earlier = school.summarize(group_by="gender", size=4)
    assert school.summarize(group_by="gender", size=4, evaluate=earlier).utility == earlier.utility


def test_results_become_attributes(school):
    summary = school.summarize(group_by="gender", size=4)
    marks = school.to_networkx(summary, school.select(budget=1)).nodes(data="summarize_selected")
    assert {name for name, mark in marks if mark == "true"} == set(summary.selected)


@pytest.mark.parametrize(
    ("kind", "keywords", "error", "message"),
    [
        ("summarize", dict(group_by="sex"), ValueError, '"sex" that `group_by` names: found .*"gender"'),
        ("summarize", dict(), TypeError, "needs the keyword 'group_by'"),
        ("summarize", dict(group_by="gender", size=2.5), ValueError, "size must be a whole number"),
        ("summarize", dict(group_by="gender", bounds={"F": (3, 1)}), ValueError, r'bounds={"F": \(3, 1\)} runs back'),
        ("select", dict(budgte=1), TypeError, "did you mean 'budget'"),
        ("select", dict(budget=1, effort=float("nan")), ValueError, "effort must be a finite number"),
        ("select", dict(budget=1, method="best"), ValueError, "method: .*tree-dp"),
        ("path", dict(group_by="gender", from_=0, target=1), TypeError, "did you mean 'source'"),
        ("path", dict(group_by="gender", source=[0], target=1), ValueError, "^source: expected a name"),
        ("path", dict(group_by="gender", source="p1", target="--size"), ValueError, '"--size", which `target` names'),
    ],
)
def test_mistakes(school, kind, keywords, error, message):
    with pytest.raises(error, match=message):
        getattr(school, kind)(**keywords)


class Markup(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], {}, ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(attributes)

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_in_a_panel():
    def panel(name):
        return Markup(eg.Graph([(name, leaf) for leaf in "abc"]).select(budget=1)._repr_html_())

    name = "\"'></iframe></script></pre><img src=x>"
    hostile, plain = panel(name), panel("hub")
    assert hostile.tags == ["div", "iframe", "pre"] and name in hostile.text
    assert "allow-same-origin" not in hostile.attributes["sandbox"]
    assert Markup(hostile.attributes["srcdoc"]).tags == Markup(plain.attributes["srcdoc"]).tags


def test_a_large_result_is_shown_without_its_bulk(school, monkeypatch):
    result = school.timeline(effort=0.1)
    whole = result._repr_html_()
    monkeypatch.setattr("equigraph._results._PANEL_BYTES", 0)
    assert len(result._repr_html_()) < len(whole) and result.intervals


def test_a_custom_utility_is_maximised(school):
    def classes(names):
        return len({school.node(name).attrs["class"] for name in names})

    result = school.summarize(group_by="gender", size=6, utility=classes)
    assert result.utility == classes(result.selected) == min(6, classes(node.name for node in school.nodes()))
    assert school.verify(result)
    saved = pickle.loads(pickle.dumps(result))
    assert saved.to_dict() == result.to_dict()
    with pytest.raises(ValueError, match="does not hold its custom utility"):
        school.verify(saved)


@pytest.mark.parametrize(
    ("utility", "error", "message"),
    [
        (lambda names: 1 / 0, ZeroDivisionError, "division"),
        (lambda names: None, TypeError, "returned None"),
        (lambda names: float("nan"), ValueError, "returned NaN"),
        (lambda names: -len(names), ValueError, "monotone"),
    ],
)
def test_a_utility_that_fails_leaves_the_graph_usable(school, utility, error, message):
    with pytest.raises(error, match=message):
        school.summarize(group_by="gender", size=4, utility=utility)
    assert school.summarize(group_by="gender", size=4, utility=len).utility == 4
