"""Each kind of input gives the graph that it means, or says why not."""

import collections
import dataclasses
import datetime
import gzip
import io
import logging
import pickle
import sys
import uuid

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import equigraph as eg

NOON = datetime.datetime(2024, 3, 18, 12)
CALLS = {"source": [1, 2], "target": [2, 3], "weight": [2.5, 1.0], "time": [NOON, NOON]}
CSV = "source,target,weight,time\n1,2,2.5,2024-03-18 12:00\n2,3,1,2024-03-18 12:00\n"
PEOPLE = {"id": [1, 2, 3], "gender": ["F", "M", None]}
PAIRS = [(1, 2), (2, 3)]
Call = collections.namedtuple("Call", CALLS)


@dataclasses.dataclass
class Contact:
    source: int
    target: int
    weight: float
    time: datetime.datetime


def edges(graph):
    return {(src, dst): own for src, dst, own in graph.to_networkx().edges(data=True)}


def weights(graph):
    return {ends: own["weight"] for ends, own in edges(graph).items()}


def attributes(graph):
    return {node.name: node.attrs for node in graph.nodes()}


def rows():
    return list(zip(*CALLS.values(), strict=True))


def with_attributes():
    return [(src, dst, {"weight": weight, "time": time}) for src, dst, weight, time in rows()]


@pytest.fixture(params=["with pyarrow", "without pyarrow"])
def any_install(request, monkeypatch):
    """Returns a function to call once the frames are made, since pandas itself may use pyarrow."""
    return lambda: request.param == "without pyarrow" and monkeypatch.setitem(sys.modules, "pyarrow", None)


SAME_CALLS = {
    "pandas": lambda: pd.DataFrame(CALLS),
    "ids as floats": lambda: pd.DataFrame(CALLS).astype({"source": float, "target": "float32"}),
    "nullable and categorical ids": lambda: pd.DataFrame(CALLS).astype({"source": "Int64", "target": "category"}),
    "ends in the index": lambda: pd.DataFrame(CALLS).set_index(["source", "target"]),
    "times in an index without a name": lambda: pd.DataFrame(CALLS).set_index("time").rename_axis(None),
    "a time zone": lambda: pd.DataFrame({**CALLS, "time": pd.to_datetime(["2024-03-18T14:00+02:00"] * 2)}),
    "a filtered frame": lambda: pd.DataFrame(CALLS, index=[7, 40]),
    "several frames": lambda: [pd.DataFrame(CALLS)[:1], pd.DataFrame(CALLS)[1:]],
    "polars": lambda: pl.DataFrame(CALLS),
    "string views": lambda: pl.DataFrame(CALLS).cast({"source": pl.String, "target": pl.String}),
    "a column of nulls": lambda: pl.DataFrame({**CALLS, "note": [None, None]}),
    "a lazy frame": lambda: pl.LazyFrame(CALLS),
    "arrow": lambda: pa.table(CALLS),
    "a slice": lambda: pa.concat_tables([pa.table(CALLS)] * 2).combine_chunks().slice(2),
    "a batch": lambda: pa.record_batch(CALLS),
    "a stream": lambda: pa.table(CALLS).to_reader(max_chunksize=1),
    "columns": lambda: CALLS,
    "records": lambda: pd.DataFrame(CALLS).to_dict("records"),
    "a structured array": lambda: pd.DataFrame(CALLS).to_records(index=False),
    "named tuples": lambda: map(Call._make, rows()),
    "dataclasses": lambda: [Contact(*row) for row in rows()],
    "tuples with dicts": with_attributes,
    "networkx": lambda: nx.Graph(with_attributes()),
    "a dict of dicts": lambda: nx.to_dict_of_dicts(nx.Graph(with_attributes())),
    "a text file": lambda: io.StringIO(CSV),
    "compressed bytes": lambda: gzip.compress(CSV.encode()),
    "a graph": lambda: eg.Graph(CALLS),
}


@pytest.mark.parametrize("make", SAME_CALLS.values(), ids=SAME_CALLS)
def test_the_same_calls_in_any_form(make):
    assert edges(eg.Graph(make())) == {
        ("1", "2"): {"weight": 2.5, "times": [NOON]},
        ("2", "3"): {"weight": 1, "times": [NOON]},
    }


SAME_PAIRS = {
    "tuples": PAIRS,
    "a set": set(PAIRS),
    "rows under a header": [["Source", "Target"], *PAIRS],
    "lazy frames": [pl.LazyFrame({"src": [src], "dst": [dst]}) for src, dst in PAIRS],
    "uneven lists": {1: [2], 2: [3], 4: []},
    "an array": np.array(PAIRS),
    "a frame without a header": pd.DataFrame(PAIRS),
    "a view of edges": nx.Graph(PAIRS).edges,
    "a dict of lists": {1: [2], 2: [1, 3]},
    "node-link data": nx.node_link_data(nx.Graph(PAIRS)),
}


@pytest.mark.parametrize("data", SAME_PAIRS.values(), ids=SAME_PAIRS)
def test_the_same_pairs_in_any_form(data):
    assert weights(eg.Graph(data)) == {("1", "2"): 1, ("2", "3"): 1}


SAME_PEOPLE = {
    "pandas": pd.DataFrame(PEOPLE),
    "a named index": pd.DataFrame(PEOPLE).set_index("id"),
    "an index that stays a column": pd.DataFrame(PEOPLE).set_index("id", drop=False),
    "an index of text": pd.DataFrame(PEOPLE, index=list("123")).drop(columns="id"),
    "a series": pd.Series(PEOPLE["gender"], index=PEOPLE["id"], name="gender"),
    "polars": pl.DataFrame(PEOPLE).cast({"gender": pl.Categorical}),
    "arrow": pa.table(PEOPLE),
    "columns": PEOPLE,
    "dicts": [{"id": 1, "gender": "F"}, {"id": 2.0, "attrs": {"gender": "M"}}, {"id": 3, "gender": float("nan")}],
    "a dict": {1: {"gender": "F"}, np.int64(2): {"gender": "M"}, 3: {"gender": pd.NA}},
    "pairs": [(1, {"gender": "F"}), (2, {"gender": "M"}), 3],
}


@pytest.mark.parametrize("nodes", SAME_PEOPLE.values(), ids=SAME_PEOPLE)
def test_the_same_people_in_any_form(nodes):
    assert attributes(eg.Graph(PAIRS, nodes)) == {"1": {"gender": "F"}, "2": {"gender": "M"}, "3": {}}


def test_an_index_of_integers_holds_the_ids_unless_a_column_does():
    assert attributes(eg.Graph(nodes=pd.DataFrame({"club": list("aab" * 2)})))["2"] == {"club": "b"}
    ages = pd.DataFrame({"age": [31, 45]})
    assert list(attributes(eg.Graph(nodes=ages))) == ["31", "45"]
    assert attributes(eg.Graph(nodes=ages, node_id="index")) == {"0": {"age": "31"}, "1": {"age": "45"}}


def test_an_index_that_may_be_the_ids_is_not_passed_over_in_silence():
    ranks = pd.DataFrame({"rank": [3, 2, 1], "gender": list("FFM")}, index=[1, 2, 3])
    with pytest.warns(eg.EquigraphWarning, match='node_id="index"'):
        eg.Graph(PAIRS, ranks)
    assert [eg.Graph(PAIRS, ranks, node_id=it).node(1).attrs["gender"] for it in ("index", "rank")] == ["F", "M"]


def test_a_dict_of_lists_is_a_table_by_its_keys_and_else_with_a_warning():
    assert list(edges(eg.Graph({"source": ["a", "target"], "target": ["b", "c"]}))) == [("a", "b"), ("target", "c")]
    even = {"ann": ["x", "y"], "bob": ["y", "z"]}
    with pytest.warns(eg.EquigraphWarning, match="read as a table"):
        assert edges(eg.Graph(even)) == edges(eg.Graph(even, columns="src=ann,dst=bob"))
    assert eg.Graph({name: set(others) for name, others in even.items()}).edge_count == 4


def test_the_first_tuple_is_a_header_on_request():
    assert list(edges(eg.Graph([("caller", "callee"), ("a", "b")], header=True))) == [("a", "b")]
    assert eg.Graph([("source", "target"), ("a", "b")], header=False).edge_count == 2


@pytest.mark.parametrize("nodes", [{1: {"gender": "F", "tags": ["a"]}}, [{"id": 1, "gender": "F", "tags": {"a": 1}}]])
def test_lists_among_a_dicts_attributes_are_left_out_with_a_warning(nodes):
    with pytest.warns(eg.EquigraphWarning, match="not read: .tags"):
        assert attributes(eg.Graph(nodes=nodes)) == {"1": {"gender": "F"}}


def test_parallel_weights_are_not_lost_in_silence():
    with pytest.warns(eg.EquigraphWarning, match="not the sum"):
        assert weights(eg.Graph(nx.MultiGraph([(1, 2, {"weight": 2}), (1, 2, {"weight": 3})]))) == {("1", "2"): 3}


def test_columns_of_objects_are_read_as_their_text(any_install):
    columns = {"band": pd.cut([5, 50], [0, 18, 99]), "month": pd.period_range("2024-01", periods=2, freq="M")}
    frame = pd.DataFrame({"id": pd.Series([1, "b"]), "key": uuid.UUID(int=1), "tags": [["x"], []], **columns})
    any_install()
    with pytest.warns(eg.EquigraphWarning, match="not read: .tags"):
        graph = eg.Graph(nodes=frame)
    assert attributes(graph)["1"] == {"key": str(uuid.UUID(int=1)), "band": "(0, 18]", "month": "2024-01"}


def test_a_frame_needs_no_pyarrow(any_install):
    frame = pd.DataFrame(CALLS).astype({"target": float})
    expected = edges(eg.Graph(CALLS))
    any_install()
    assert edges(eg.Graph(frame)) == expected


def test_types_that_only_polars_has():
    columns = [pl.Series("id", [2**100], pl.Int128), pl.Series("key", [uuid.UUID(int=1)], pl.Object)]
    with pytest.warns(eg.EquigraphWarning, match="not read: .tags"):
        graph = eg.Graph(nodes=pl.DataFrame([*columns, pl.Series("tags", [[None]])]))
    assert attributes(graph) == {str(2**100): {"key": str(uuid.UUID(int=1))}}


def test_the_third_of_a_tuple_is_a_weight_unless_it_is_a_time():
    assert weights(eg.Graph([(1, 2, 3), (2, 3, 4)])) == {("1", "2"): 3, ("2", "3"): 4}
    assert edges(eg.Graph([(1, 2, NOON)]))["1", "2"]["times"] == [NOON]
    for row, options in [((1, 2, 1.7e9), {}), ((1.7e9, 1, 2), {"columns": ["time", "src", "dst"]})]:
        assert edges(eg.Graph([row], **options)) == {("1", "2"): {"weight": 1, "times": [1.7e9]}}


def test_counted_pairs_are_weights():
    frame = pd.DataFrame({"src": [1, 1, 2], "dst": [2, 2, 3]})
    minutes = frame.assign(minutes=1).groupby(["src", "dst"])["minutes"].sum()
    for counts in (frame.value_counts(), frame.groupby(["src", "dst"]).size(), minutes):
        assert weights(eg.Graph(counts)) == {("1", "2"): 2, ("2", "3"): 1}


@pytest.mark.parametrize("size", [3, 8])
def test_adjacency_matrices(size):
    network = nx.path_graph(size)
    array = nx.to_numpy_array(network)
    for matrix in (array, array > 0, nx.to_pandas_adjacency(network)):
        assert weights(eg.Graph(matrix)) == weights(eg.Graph(network))
    assert eg.Graph(array.tolist(), format="matrix").edge_count == size - 1


def test_the_smallest_matrix_may_be_two_edges():
    with pytest.warns(eg.EquigraphWarning, match='format="matrix"'):
        eg.Graph(matrix := np.array([[0, 5], [5, 0]]))
    assert weights(eg.Graph(matrix, format="matrix")) == {("0", "1"): 5}


def test_the_options_for_tables_are_keywords():
    loans = pd.DataFrame({"user": [1, 1, 2], "book": [1, 2, 2], "stars": [5, 0, 3]})
    columns = {"src": "user", "dst": "book", "weight": "stars"}
    graph = eg.Graph(loans, columns=columns, bipartite=True, min_weight=1, directed=True)
    assert weights(graph) == {("user:1", "book:1"): 5, ("user:2", "book:2"): 3}
    assert graph.node("book:1").label == "book"
    assert weights(eg.Graph(b"a~b\n", delimiter="~", header=False)) == {("a", "b"): 1}
    contacts = [{"src": "a", "dst": "b", "time": 0}, {"src": "b", "dst": "c", "time": 7200}]
    assert list(edges(eg.Graph(contacts, window=datetime.timedelta(hours=1)))) == [("b", "c")]


def test_text_is_not_decoded_again():
    for data in (io.StringIO("from,to\né,b\n"), [("é", "b")], "from,to\né,b\n".encode("latin1")):
        assert list(edges(eg.Graph(data, encoding="latin1"))) == [("é", "b")]


def test_networkx_comes_back_as_it_went():
    network = nx.MultiDiGraph()
    network.add_node("a", gender="F", node_label="pupil")
    network.add_node("alone")
    network.add_edge("a", "b", label="calls", weight=2.0, times=[5.0, 7.0])
    network.add_edge("a", "b", label="writes", weight=1.0)
    assert nx.utils.graphs_equal(eg.Graph(network).to_networkx(), network)
    assert not eg.Graph(network, directed=False).directed
    assert eg.Graph(nx.Graph(PAIRS), directed=True).edge_count == 4


@pytest.mark.parametrize("extension", ["jsonl", "graphml", "gexf"])
def test_an_export_reads_back(school, tmp_path, extension):
    school.export(file := tmp_path / f"school.{extension}")
    again = eg.Graph(str(file))
    assert (attributes(again), weights(again)) == (attributes(school), weights(school))


def test_a_graph_can_be_pickled():
    graph = eg.Graph(CALLS, PEOPLE, directed=True)
    again = pickle.loads(pickle.dumps(graph))
    assert (edges(again), attributes(again), again.directed) == (edges(graph), attributes(graph), True)


def test_looking_into_a_graph():
    graph = eg.Graph(PAIRS, PEOPLE)
    assert (repr(graph), graph.seq) == ("<Graph: 3 nodes, 2 edges>", 5)
    assert (graph.node(1.0), sorted(graph.neighbors(2))) == (("1", "", {"gender": "F"}), ["1", "3"])
    with pytest.raises(KeyError, match="zed"):
        graph.node("zed")


def test_doubts_are_warnings_from_the_callers_line_and_the_rest_is_logged(caplog):
    with caplog.at_level(logging.INFO, "equigraph"), pytest.warns(eg.EquigraphWarning) as caught:
        graph = eg.Graph(PAIRS, nodes=pd.DataFrame({"row": list("xyz"), "who": [1, 2, 3]}))
    assert [(str(it.message).split("; ")[-1], it.filename) for it in caught] == [('try node_id="who"', __file__)]
    assert "edges: read 2 edge events" in set(graph.notices) & set(caplog.messages)


def holding_itself():
    cycle = []
    cycle.append(cycle)
    return [{"src": "a", "dst": "b", "more": cycle}]


@pytest.mark.parametrize(
    ("data", "options", "error", "message"),
    [
        ([("a", "b"), {"src": "a", "dst": "b", "time": "soon"}], {}, ValueError, r'^edges\[1\]: .*"soon"'),
        ([("a", "b"), ("c",)], {}, ValueError, r"^edges\[1\]: expected a dict"),
        ([("a", "b", 1), ("a", "b", 1, 2)], {}, ValueError, r"^edges\[1\]: it has 4 values"),
        ([("a", object())], {}, ValueError, r"^edges\[0\]: expected text"),
        ([("a", "\ud800")], {}, ValueError, r"^edges\[0\]: .*surrogate"),
        ([("a", "b", float("inf"))], {}, ValueError, r"^edges\[0\]: .*inf"),
        (holding_itself(), {}, ValueError, "nested deeper"),
        (pd.DataFrame({"src": [1, 2], "dst": [2, None]}), {}, ValueError, r"^edges\[1\]: the row has no dst"),
        (pd.DataFrame(CALLS), {"columns": "src=who,dst=target"}, ValueError, '`columns` names "who"'),
        ({"src": [1], "dst": [2, 3]}, {}, ValueError, "differ in length"),
        (nx.Graph([(1.0, "1")]), {}, ValueError, "both be named '1'"),
        (PAIRS, {"nodes": [("a", "F")]}, ValueError, "node_columns="),
        (PAIRS, {"nodes": {"a": "F"}}, ValueError, "each name its attributes"),
        (PAIRS, {"nodes": pd.Series(["F"])}, ValueError, "no name"),
        (PAIRS, {"window": "soon"}, ValueError, "'soon' for `window`"),
        (PAIRS, {"directed": "no"}, ValueError, "True or False"),
        (PAIRS, {"direced": True}, TypeError, "did you mean 'directed'"),
        (5, {}, TypeError, "not int"),
        ("missing.csv", {}, FileNotFoundError, "missing.csv"),
        (PAIRS, {"nodes": "missing.csv"}, FileNotFoundError, "missing.csv"),
        (gzip.compress(CSV.encode(), mtime=0)[:-9], {}, ValueError, "<bytes>"),
    ],
)
def test_mistakes(data, options, error, message):
    with pytest.raises(error, match=message):
        eg.Graph(data, **options)


@pytest.mark.parametrize("more", [(), (1.5,)], ids=["events", "table"])
def test_bad_rows_can_be_skipped(more):
    with pytest.warns(eg.EquigraphWarning) as caught:
        graph = eg.Graph([("a", "b", *more), 5, ("c", None, *more), ("x", "y", *more)], on_error="skip")
    assert [str(it.message).split(":")[0] for it in caught] == ["edges[1]", "edges[2]", "skipped 2 bad lines"]
    assert list(edges(graph)) == [("a", "b"), ("x", "y")]


def test_an_exception_of_the_input_is_passed_on():
    def failing(row):
        yield row
        raise ZeroDivisionError

    for row in [("a", "b"), ("a", "b", 1)]:
        with pytest.raises(ZeroDivisionError):
            eg.Graph(failing(row))


def test_a_bad_row_ends_an_endless_input():
    def endless():
        yield {"src": "a"}
        while True:
            yield {"src": "a", "dst": "b"}

    with pytest.raises(ValueError, match=r"edges\[0\]"):
        eg.Graph(endless())
