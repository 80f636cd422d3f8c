"""Signals, progress, threads, forks and the exit. A solve that must be stopped would otherwise run for days."""

import random
import shutil
import subprocess
import sysconfig
import threading

import pytest

import equigraph as eg

CONTACTS = """
import os, random, signal, threading
random.seed(1)
contacts = [{"src": random.randrange(60), "dst": random.randrange(60), "time": time} for time in range(2000)]
signal.signal(signal.SIGINT, signal.default_int_handler)
"""
ENDLESS_CALLS = {
    "a solve": "eg.Graph(contacts).timeline(effort=1e6)",
    "reading": "eg.Graph(__import__('itertools').cycle(contacts))",
    "a view's result": "live.send(contacts); live.view('v', 'timeline', effort=1e6); live.result('v')",
    "updates": "live.view('v', 'timeline'); list(live.updates('v'))",
    "a close": "live.send(contacts); live.view('v', 'timeline', effort=1e6); live.close()",
}


@pytest.fixture(scope="module")
def hard():
    draw = random.Random(1).randrange
    return eg.Graph({"src": draw(60), "dst": draw(60), "time": time} for time in range(2000))


@pytest.mark.parametrize("call", ENDLESS_CALLS.values(), ids=ENDLESS_CALLS)
def test_ctrl_c_is_raised_while_other_threads_run(script, call):
    code = f"""
live = eg.Engine()
try:
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    {call}
except KeyboardInterrupt:
    print(eg.Graph([("a", "b")]).edge_count)
"""
    assert script(CONTACTS + code) == "1"


def test_progress_goes_to_a_function_that_may_end_the_solve(hard):
    class Enough(Exception):
        pass

    def listen(progress):
        assert threading.current_thread() is threading.main_thread()
        raise Enough(progress)

    with pytest.raises(Enough) as caught:
        hard.timeline(effort=1e6, progress=listen)
    stage, done, total = caught.value.args[0]
    assert stage and (done <= total or total == 0)


def test_progress_counts_the_events_read():
    heard = []

    def rows():
        while not any(progress.done for progress in heard):
            yield "a", "b"

    graph = eg.Graph(rows(), progress=heard.append)
    assert heard[-1].stage == "reading events" and 0 < heard[-1].done <= graph.seq


@pytest.mark.parametrize(("progress", "is_shown"), [(True, True), (None, False)])
def test_progress_is_drawn_on_request_and_wiped(hard, capsys, monkeypatch, progress, is_shown):
    monkeypatch.setattr("equigraph._listener._SHOWN_AFTER_SECONDS", 0)

    def slow_rows():
        for _ in range(3):
            yield "a", "b"
            threading.Event().wait(0.1)

    eg.Graph(slow_rows(), progress=progress)
    drawn = capsys.readouterr().err
    assert (" s\r" in drawn and drawn.endswith(" \r")) if is_shown else drawn == ""


def test_forked_workers_solve(script, school_file):
    code = """
        import multiprocessing, sys, threading, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        graph = eg.Graph(sys.argv[1])

        def work(seed):
            with eg.Engine() as own:
                own.view("labels", "select", budget=2, seed=seed)
                own.send(graph)
                return graph.select(budget=2, seed=seed), graph.timeline(effort=0.1, seed=seed), own.result("labels").ok

        def use_the_parents_engine(_):
            try:
                live.send([("a", "b")])
            except RuntimeError as error:
                return "process that started it" in str(error)

        expected = [work(seed) for seed in range(3)]
        with eg.Engine(http=True) as live:
            live.view("activity", "timeline")
            threading.Thread(target=list, args=[live.updates("activity")]).start()
            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(pool.map(work, range(3)) == expected, pool.map(use_the_parents_engine, [0]))
    """
    assert script(code, school_file) == "True [True]"


def test_a_forked_child_neither_holds_nor_seals_the_data_directory(script, tmp_path):
    code = """
        import os, sys, warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        live = eg.Engine(data_dir=sys.argv[1])
        if os.fork() == 0:
            sys.exit()
        os.wait()
        until_the_end, end = os.pipe()
        if os.fork() == 0:
            os.close(end)
            os.read(until_the_end, 1)
            sys.exit()
        live.send([("a", "b")])
        live.close()
        print(eg.Engine(data_dir=sys.argv[1]).stats.seq)
    """
    assert script(code, tmp_path) == "1"


def test_the_exit_waits_for_no_view_and_loses_nothing(script, tmp_path):
    code = f"""
live = eg.Engine(data_dir={str(tmp_path)!r})
live.send(contacts)
live.view("v", "timeline", effort=1e6)
"""
    script(CONTACTS + code)
    assert eg.Graph(tmp_path).seq == 2000


def test_the_exit_is_clean_while_a_utility_runs(script, school_file):
    code = """
        import sys, threading, time
        graph, called = eg.Graph(sys.argv[1]), threading.Event()

        def slow(names):
            called.set()
            for _ in range(200):
                time.sleep(0.001)
            return len(names)

        threading.Thread(target=lambda: graph.summarize(group_by="gender", utility=slow), daemon=True).start()
        threading.excepthook = lambda _: None
        print(called.wait())
    """
    assert script(code, school_file) == "True"


def test_no_other_package_is_needed(script):
    code = """
        import sys
        optional = ["IPython", "networkx", "numpy", "pandas", "polars", "pyarrow", "typing_extensions"]
        assert not set(optional) & set(sys.modules)
        sys.modules.update(dict.fromkeys(optional))
        result = eg.Graph([("hub", leaf) for leaf in "abc"]).select(budget=1)
        try:
            result._repr_html_() and result.to_pandas()
        except ImportError as error:
            print(result.labels, error)
    """
    assert script(code) == "['hub'] this needs pandas: pip install pandas"


def test_the_command_is_installed_with_its_exit_codes(command, school_file):
    program = shutil.which("equigraph", path=sysconfig.get_path("scripts"))
    assert subprocess.check_output([program, "--version"], text=True) == f"equigraph {eg.__version__}\n"
    assert "infeasible" in command("summarize", school_file, "--group-by", "gender", "--bounds", "F=99..99", code=1)
    command("summarize", school_file, code=2)
