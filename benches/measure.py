#!/usr/bin/env python3
"""Measures the figures of docs/performance.md on the release build, on Linux. Name one or more measurements."""

import argparse
import bisect
import functools
import itertools
import multiprocessing
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

from driver import SCRATCH, Cost, Json, generated, median, run, serve

SKEWED = "skewed --nodes 500000 --edges 5000000"
SUMMARY = "summarize --group-by group --bounds A=40..60 --bounds B=40..60"
PEER = """
import resource, sys, time
from raphtory import Graph
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
graph, before, start = Graph(), peak(), time.process_time()
graph.load_edges(sys.argv[1], time="time", src="src", dst="dst")
print(time.process_time() - start, peak() - before)
"""
DUCKDB = """
import resource, sys, time
import duckdb
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
before, start, start_cpu = peak(), time.perf_counter(), time.process_time()
duckdb.execute("create table edges as select src, dst, list(time) from read_csv(?) group by src, dst", sys.argv[1:])
print(time.perf_counter() - start, time.process_time() - start_cpu, peak() - before)
"""
# As many pupils and contacts as in a school's week. Six of its hours are as dense as one of the school's.
WEEK = "contacts --nodes 330 --edges 190000"


def read_csv() -> Cost:
    return median(lambda: run(f"run {generated(SKEWED + ' --csv')} --directed"))


def peer() -> None:
    """Ingest beside Raphtory; needs `pip install raphtory==0.17.0`."""
    command = [sys.executable, "-c", PEER, str(generated(SKEWED + " --csv"))]
    cpu, mib = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    ours = read_csv()
    print(f"equigraph: {ours}; Raphtory: {cpu:.2f} CPU s, {mib:.0f} MiB")
    print(f"{cpu / ours.cpu:.1f} times the events per CPU second, in {ours.mib / mib:.2f} of the memory")


def duckdb() -> None:
    """Ingest beside DuckDB, which groups the same CSV into edges with their timestamps; needs `pip install duckdb`."""
    command = [sys.executable, "-c", DUCKDB, str(generated(SKEWED + " --csv"))]
    theirs = median(lambda: Cost(*map(float, subprocess.check_output(command).split())))
    print(f"equigraph: {read_csv()}; DuckDB: {theirs}")


def ingest() -> None:
    """CSV from a file, JSON Lines over TCP, the log, and a restart."""
    state = SCRATCH / "state"

    def logged() -> Cost:
        shutil.rmtree(state, ignore_errors=True)
        return run(f"run {generated(SKEWED + ' --csv')} --directed --data-dir {state}")

    def over_tcp() -> Cost:
        payload = generated(SKEWED).read_bytes()
        with serve("--directed") as service:
            start = time.perf_counter()
            service.send(payload)
            return Cost(time.perf_counter() - start, service.cpu(), 0)

    print("CSV:", read_csv())
    print("CSV with the log:", median(logged))
    print("restart:", median(lambda: run(f"run /dev/null --data-dir {state}")))
    tcp = median(over_tcp)
    print(f"JSON Lines over TCP: {tcp.wall:.2f} s, {tcp.cpu:.2f} CPU s")


def steady() -> None:
    """Memory under a window, and CPU when idle."""
    for events in (500_000, 5_000_000):
        stream = generated(f"skewed --nodes 20000 --edges {events} --csv")
        print(f"{events:,} events under a window:", run(f"run {stream} --window 100000"))
    with serve(f"--view 'v={SUMMARY}'") as service:
        seq = service.send(generated("social").read_bytes())
        service.call("GET", f"/v1/views/v?min_seq={seq}")
        time.sleep(1)
        before = service.cpu()
        time.sleep(10)
        print(f"idle for 10 s: {service.cpu() - before:.2f} CPU s")


def attached() -> None:
    """Ingest with a summary view, and the time from event to update at 100,000 events a second."""
    stream = generated("social --nodes 1000000 --edges 5000000")
    print("no view:", median(lambda: run(f"run {stream}")))
    print("summary view:", median(lambda: run(f"run {stream} --json --view 'v={SUMMARY}'")))

    lines, step, sent = stream.read_bytes().splitlines(keepends=True)[:2_000_000], 100, []
    with serve(f"--view 'v={SUMMARY}'") as service, service.connect() as link:
        start = time.perf_counter()
        for at in range(0, len(lines), step):
            time.sleep(max(0, start + at / 100_000 - time.perf_counter()))
            sent.append((start + at / 100_000, at + step))
            link.sendall(b"".join(lines[at : at + step]))
        service.call("GET", f"/v1/views/v?min_seq={len(lines)}")
        time.sleep(0.5)
        seqs = [int(re.findall(rb'"seq":(\d+)', head)[0]) for _, head in service.updates]
        delays = [service.updates[bisect.bisect_left(seqs, seq)][0] - due for due, seq in sent]
    percentiles = statistics.quantiles(delays, n=100)
    print(f"event to update: median {percentiles[49] * 1e3:.0f} ms, 99th percentile {percentiles[98] * 1e3:.0f} ms")


def upkeep_of(recipe: str, query: Json, figure: str, batch: int) -> None:
    lines = generated(recipe).read_bytes().splitlines(keepends=True)
    base = len(lines) - 100 * batch
    with serve() as service:
        seq = service.send(b"".join(lines[:base]))
        service.call("PUT", "/v1/views/v", query)
        service.call("GET", f"/v1/views/v?min_seq={seq}")
        start = time.perf_counter()
        for at in range(base, len(lines), batch):
            seq = service.call("POST", "/v1/events", b"".join(lines[at : at + batch]))["seq"]
            live = service.call("GET", f"/v1/views/v?min_seq={seq}")["result"]
        refresh = (time.perf_counter() - start) / 100
        start = time.perf_counter()
        fresh = service.call("POST", "/v1/solve", query)["result"]
        scratch = time.perf_counter() - start
    print(
        f"{query['kind']}: refresh {refresh * 1e3:.1f} ms, from scratch {scratch * 1e3:.0f} ms, "
        f"{scratch / refresh:.0f} times; {figure} {live[figure]} live, {fresh[figure]} fresh"
    )


def upkeep() -> None:
    """A refresh after each of the last 100 batches, beside a solve from scratch."""
    summary = {"kind": "summarize", "group_by": "group", "bounds": {"A": [40, 60], "B": [40, 60]}}
    schedule = {"kind": "schedule", "group_by": "group", "terminal": ["7"], "alpha": 0.5}
    upkeep_of("social --nodes 200000", summary, "utility", 100)
    upkeep_of("social --nodes 50000 --grouped 2", schedule, "cost", 100)
    upkeep_of("social --nodes 10000 --edges 30000", {"kind": "select", "budget": 50}, "psi", 20)
    upkeep_of("social --nodes 10000 --edges 30000", {"kind": "timeline"}, "total_span", 20)


def window() -> None:
    """Views of a contact stream under a window, refreshed every 200 events, beside a solve from scratch."""
    stream = generated(WEEK)
    updates = len(stream.read_bytes().splitlines()) // 200
    alone = median(lambda: run(f"run {stream} --window 6h"))
    print(f"no view: {alone}; {updates} updates")
    for query in ("summarize --group-by gender --size 20 --patterns 10", "timeline"):
        live = run(f"run {stream} --window 6h --every 200 --json --view 'v={query}'")
        refresh = (live.wall - alone.wall) / updates
        scratch = median(functools.partial(run, f"{query} {stream} --window 6h")).wall - alone.wall
        print(f"{query.split()[0]}: {live}; refresh {refresh * 1e3:.1f} ms, from scratch {scratch * 1e3:.0f} ms")


def turnover() -> None:
    """How steady a live summary of a contact stream is, and its utility beside a fresh solve at every update."""
    query = {"kind": "summarize", "group_by": "gender", "size": 20, "patterns": 10}
    lines = generated("contacts --nodes 1000 --edges 30000").read_bytes().splitlines(keepends=True)
    start, step = len(lines) - 100 * 50, 50
    results: list[tuple[Json, Json]] = []
    with serve("--window 2h") as service:
        service.send(b"".join(lines[:start]))
        service.call("PUT", "/v1/views/v", query)
        for at in range(start, len(lines), step):
            seq = service.call("POST", "/v1/events", b"".join(lines[at : at + step]))["seq"]
            live = service.call("GET", f"/v1/views/v?min_seq={seq}")["result"]
            results.append((live, service.call("POST", "/v1/solve", query)["result"]))
    for name, series in zip(("live", "fresh"), zip(*results, strict=True), strict=True):
        entered = [len(set(new["selected"]) - set(old["selected"])) for old, new in itertools.pairwise(series)]
        print(f"{name}: {statistics.mean(entered):.2f} of 20 nodes enter per update")
    ratios = [live["utility"] / fresh["utility"] for live, fresh in results]
    print(f"live utility over fresh: mean {statistics.mean(ratios):.3f}, least {min(ratios):.3f}")


def growth() -> None:
    """Each command at one and ten times the input, on ordinary and on awkward shapes."""
    commands = [
        "export",
        "summarize --group-by group",
        "schedule --group-by group --terminal 1 --alpha 0.5",
        "select --budget 20",
        "timeline",
        "path --group-by group --from 1 --to 9999 --max-spread 200",
    ]
    for family in ("social", "star", "line"):
        for command in commands:
            costs = [run(f"{command} {generated(f'{family} --nodes {nodes}')}") for nodes in (20_000, 200_000)]
            print(f"{family}, {command.split()[0]}: {costs[0]}; ten times: {costs[1]}")
    for command in ("export", "select --budget 1", "timeline"):
        # Half of the events between two nodes are loops.
        costs = [run(f"{command} {generated(f'skewed --nodes 2 --edges {n}')}") for n in (220_000, 2_200_000)]
        print(f"one edge, {command.split()[0]}: {costs[0]}; ten times: {costs[1]}")


def largest() -> None:
    """The largest inputs; needs 4 GB of disk."""
    print("summarize:", run(f"{SUMMARY} {generated('social --nodes 5000000 --edges 45000000')}"))
    print("select:", run(f"select --budget 500 {generated('social --nodes 333334 --edges 1000002')}"))
    print("timeline:", run(f"timeline {generated('contacts --nodes 5000 --edges 1000000')}"))
    grid = generated("grid --nodes 1000000")
    print("path:", run(f"path --group-by group --from 0 --to 999999 --shortest --max-spread 1 {grid}"))


if __name__ == "__main__":
    measurements: list[Callable[[], None]] = [
        peer,
        duckdb,
        ingest,
        steady,
        attached,
        upkeep,
        window,
        turnover,
        growth,
        largest,
    ]
    by_name = {measure.__name__: measure for measure in measurements}
    listing = "\n".join(f"{name:10}{measure.__doc__}" for name, measure in by_name.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("measurement", nargs="+", choices=by_name)
    for name in parser.parse_args().measurement:
        # A child's peak memory starts at its parent's, so no measurement may follow one that held a large input.
        process = multiprocessing.Process(target=by_name[name])
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(1)
