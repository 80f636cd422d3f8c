"""Live views, the data directory and the listeners."""

import concurrent.futures
import http.client
import json
import pickle
import socket
import urllib.parse

import pandas as pd
import pytest
from conftest import PATIENCE

import equigraph as eg


def get(url, path, **headers):
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(url).netloc, timeout=PATIENCE)
    connection.request("GET", path, headers=headers)
    reply = connection.getresponse()
    return reply.status, reply.read().decode()


def test_every_view_holds_for_all_that_was_sent(school_events):
    with eg.Engine() as live:
        live.view("summarize", "summarize", group_by="gender", size=4)
        live.view("schedule", "schedule", group_by="gender", terminal="p1")
        live.view("select", "select", budget=2)
        live.view("timeline", "timeline", effort=0.1)
        live.view("path", "path", group_by="gender", source="p1", target="p20", max_spread=1)
        assert live.result("summarize").status == "infeasible"
        for start, end in [(0, 200), (200, len(school_events))]:
            assert live.send(school_events[start:end]) == end
            for name in live.views:
                result = live.result(name, full=True)
                assert result.kind == name and result.ok and live.graph().verify(result)
        assert live.result("timeline").intervals is None
        with pytest.raises(ValueError, match="full=True"):
            live.result("timeline").to_pandas()


def test_updates_are_the_commands_and_end_with_the_engine(school_events, school_file, command):
    with concurrent.futures.ThreadPoolExecutor() as pool, eg.Engine(every=100) as live:
        live.view("team", "summarize", group_by="gender", size=4)
        reader = pool.submit(list, live.updates("team"))
        live.send(school_events)
    view = "team=summarize --group-by gender --size 4"
    lines = map(json.loads, command("run", school_file, "--every", 100, "--view", view, "--json").splitlines())
    expected = [(it["seq"], it["time"], it["result"], it["changes"]) for it in lines if it["type"] == "update"]
    seen = [(it.seq, it.time, it.result.to_dict(), it.changes) for it in reader.result()]
    assert len(expected) >= 4 and [it for it in seen if it[0]] == [it for it in expected if it[0]]


def test_updates_can_time_out_and_end_with_their_view():
    with eg.Engine() as live:
        live.view("labels", "select", budget=1)
        live.result("labels")
        updates = live.updates("labels", timeout=0)
        with pytest.raises(TimeoutError):
            list(updates)
        live.remove_view("labels")
        assert all(update.seq == 0 for update in updates) and live.views == {}
        with pytest.raises(ValueError, match='no view "labels"'):
            live.result("labels")


def test_a_generators_events_are_applied_as_they_come():
    with eg.Engine() as live:
        live.view("labels", "select", budget=1)
        updates = live.updates("labels", timeout=PATIENCE)

        def feed():
            for seq in (1, 2):
                yield {"src": "hub", "dst": seq}
                next(update for update in updates if update.seq == seq)

        assert live.send(feed()) == 2


def test_threads_send_at_once():
    with eg.Engine() as live, concurrent.futures.ThreadPoolExecutor(4) as pool:
        batches = [[(f"hub {hub}", leaf) for leaf in range(50)] for hub in range(20)]
        assert max(pool.map(live.send, batches)) == 1000
        assert (live.stats.nodes, live.stats.edges) == (70, 1000)


def test_a_graph_stays_as_it_was_taken():
    with eg.Engine(nodes={"a": {"gender": "F"}}) as live:
        live.send({"src": "a", "dst": "b"})
        frozen = live.graph()
        live.send({"op": "remove_node", "id": "b"})
        assert repr(live) == "<Engine: 3 events, 1 node, 0 edges; views: none>"
    assert (frozen.node_count, live.graph().node_count) == (2, 1)


def test_a_calls_options_overrule_the_engines():
    with eg.Engine(columns={"src": "a", "dst": "b"}, directed=True) as live:
        frame = pd.DataFrame({"a": ["x"], "b": ["y"]})
        live.send(frame)
        live.send(frame, columns="src=b,dst=a")
        assert set(live.graph().to_networkx().edges) == {("x", "y"), ("y", "x")}


def test_rows_before_a_bad_one_stay_and_bad_ones_are_kept(tmp_path):
    with eg.Engine(rejects=tmp_path / "rejects") as live:
        with pytest.raises(ValueError, match=r"^events\[1\]"):
            live.send([("a", "b"), ("c",), ("d", "e")])
        assert live.stats.seq == 1
        with pytest.warns(eg.EquigraphWarning, match=r"^events\[0\]"):
            assert live.send([{"src": "a"}, ("d", "e")], on_error="skip") == 2
        assert live.stats.rejected == 2
    kept = [json.loads(line) for line in (tmp_path / "rejects").read_text().splitlines()]
    assert [it["line"] for it in kept] == [2, 1] and "('c',)" in kept[0]["text"]


def test_the_command_and_the_package_share_a_data_directory(tmp_path, command, school_file, school):
    command("run", school_file, "--data-dir", tmp_path, "--view", "labels=select --budget 2")
    with eg.Engine(data_dir=tmp_path) as live:
        assert live.views["labels"]["budget"] == 2 and school.verify(live.result("labels"))
        live.view("activity", "timeline", effort=0.1)
        seq = live.send([("new", "p1")])
        with pytest.raises(RuntimeError, match="in use"):
            eg.Engine(data_dir=tmp_path)
        with pytest.raises(ValueError, match="cannot hold a custom utility"):
            live.view("team", "summarize", group_by="gender", utility=len)
    lines = [json.loads(line) for line in command("run", "--data-dir", tmp_path, "--json").splitlines()]
    assert lines[-1]["seq"] == seq == eg.Graph(tmp_path).seq == school.seq + 1
    assert {line["view"] for line in lines if line["type"] == "update"} == {"labels", "activity"}


def test_a_closed_engine_says_so():
    live = eg.Engine()
    live.view("labels", "select", budget=1)
    live.close()
    live.close()
    for call in (lambda: live.send([("a", "b")]), lambda: live.result("labels"), lambda: live.updates("labels")):
        with pytest.raises(RuntimeError, match="stopped"):
            call()
    with pytest.raises(TypeError, match="graph()"):
        pickle.dumps(live)


def test_a_view_with_a_custom_utility(school_events):
    is_broken = False

    def size(names):
        return len(names) / (not is_broken)

    with eg.Engine() as live:
        live.send(school_events)
        is_broken = True
        live.view("team", "summarize", group_by="gender", size=4, utility=size)
        with pytest.raises(ZeroDivisionError):
            live.result("team")
        is_broken = False
        live.send([("p1", "new")])
        result = live.result("team", full=True)
    graph = live.graph()
    del live
    assert result.utility == 4 and graph.verify(result)


def test_the_page_is_served_on_request():
    with eg.Engine() as live:
        assert live.url is None
        url = live.serve()
        live.send([("a", "b")])
        assert url.startswith("http://127.0.0.1:") and live.serve() == url
        assert "<title>" in get(url, "/")[1] and json.loads(get(url, "/v1/stats")[1])["seq"] == 1
        with pytest.raises(OSError, match="cannot listen"):
            eg.Engine(http=urllib.parse.urlsplit(url).port)
    assert live.url is None


def test_a_token_guards_the_page(tmp_path):
    (tmp_path / "token").write_text("sesame")
    with eg.Engine(token_file=tmp_path / "token") as live:
        url = live.serve()
        assert [get(url, "/v1/stats")[0], get(url, "/v1/stats", Authorization="Bearer sesame")[0]] == [401, 200]


def test_sockets_feed_the_engine():
    with eg.Engine(listen="tcp://127.0.0.1:0", http=True) as live:
        address = urllib.parse.urlsplit(live.listening[0])
        with socket.create_connection((address.hostname, address.port), PATIENCE) as feed:
            feed.sendall(b'{"src":"a","dst":"b"}\n{"op":"sync"}\n')
            assert json.loads(feed.makefile().readline())["seq"] == 1
        assert live.graph().neighbors("a") == ["b"] and live.url
