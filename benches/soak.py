"""Runs five views over names that never repeat, kills the engine again and again, and checks memory and events.

    cargo build --release && python3 benches/soak.py [MINUTES] [SESSIONS A SECOND]

Half of the stream is appended to a followed file, which is rotated. The other half is posted in numbered
batches, which are sent again after a kill. The middle third has no kill, so that a leak has time to show.
"""

import contextlib
import http.client
import json
import os
import random
import signal
import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

from driver import Json, Service, serve

VIEWS = {
    "team": "summarize --group-by group --size 6 --effort 0.2",
    "relay": "schedule --group-by group --terminal north --alpha 0.3 --effort 0.2",
    "labels": "select --budget 5 --effort 0.2",
    "active": "timeline --effort 0.2",
    "route": "path --from north --to south --group-by group --max-spread 1 --effort 0.2",
}
# In sessions, each of which is one second of event time.
WINDOW = 1000
SECONDS_BETWEEN_KILLS = (10, 30)
STEPS_BETWEEN_ROTATIONS = 7
MOST_GROWTH = 1.2


def session(number: int) -> list[Json]:
    """A node whose name, token and flag are new, and its edges, under a label that is new."""
    name, label = f"s{number}", f"l{number // 10}"
    attrs = {"group": "AB"[number % 3 % 2], "token": f"t{number}", f"flag{number // 10}": "set"}
    others = [f"s{number - 3}"] + ["north"] * (number % 7 == 0) + ["south"] * (number % 11 == 0)
    edges = [{"op": "edge", "src": name, "dst": other, "label": label, "time": number} for other in others]
    return [{"op": "node", "id": name, "attrs": attrs}, *edges]


def lines(events: list[Json]) -> bytes:
    return "".join(json.dumps(event) + "\n" for event in events).encode()


def resident_mib(service: Service) -> float:
    return int(Path(f"/proc/{service.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


class Soak:
    def __init__(self, folder: Path, rate: int) -> None:
        self.folder, self.rate, self.feed = folder, rate, folder / "feed.jsonl"
        (folder / "hubs.csv").write_text("id,group\nnorth,A\nsouth,B\n")
        self.feed.touch()
        self.steps, self.events, self.acknowledged, self.retries = 0, 2, 0, 0
        self.unacknowledged: bytes | None = None
        self.memory: list[tuple[float, float]] = []
        self.start = time.monotonic()

    def serve(self) -> contextlib.AbstractContextManager[Service]:
        views = " ".join(f"--view '{name}={query}'" for name, query in VIEWS.items())
        return serve(
            f"{self.feed} --follow --nodes {self.folder}/hubs.csv --window {WINDOW} --node-window {WINDOW} "
            f"--data-dir {self.folder}/state --retain 4MB {views}"
        )

    def write_step(self) -> None:
        """Appends a second's share to the file, and leaves the other share to be posted."""
        numbers = range(self.steps * self.rate, (self.steps + 1) * self.rate)
        filed, posted = ([event for number in numbers[half::2] for event in session(number)] for half in (0, 1))
        self.steps, self.events = self.steps + 1, self.events + len(filed) + len(posted)
        with self.feed.open("ab") as feed:
            feed.write(lines(filed))
        if self.steps % STEPS_BETWEEN_ROTATIONS == 0:
            for age in (3, 2, 1):
                with contextlib.suppress(FileNotFoundError):
                    Path(f"{self.feed}.{age}").rename(f"{self.feed}.{age + 1}")
            self.feed.rename(f"{self.feed}.1")
            self.feed.touch()
        self.unacknowledged = lines(posted)

    def post(self, service: Service) -> None:
        reply = service.call("POST", f"/v1/events?source=soak&batch={self.steps}", self.unacknowledged)
        self.acknowledged, self.unacknowledged = reply["seq"], None
        self.retries += reply.get("duplicate", False)

    def run_until_killed(self, seconds: float, rng: random.Random) -> None:
        with self.serve() as service:
            assert service.call("GET", "/v1/stats")["seq"] >= self.acknowledged, "acknowledged events were lost"
            end = time.monotonic() + seconds
            killer = threading.Timer(rng.uniform(0, 0.02), os.kill, [service.pid, signal.SIGKILL])
            with contextlib.suppress(OSError, http.client.HTTPException):
                while not killer.is_alive():
                    time.sleep(max(0, self.start + self.steps - time.monotonic()))
                    self.memory.append((time.monotonic() - self.start, resident_mib(service)))
                    if self.unacknowledged is None:
                        self.write_step()
                    # The kill falls within this step, while the file is read and the batch is on its way.
                    if is_last := time.monotonic() >= end:
                        killer.start()
                    self.post(service)
                    if is_last:
                        break
            assert time.monotonic() >= end, "the engine died by itself"
            killer.join()
        # More is written, and perhaps rotated, while the engine is down.
        if self.unacknowledged is None:
            self.write_step()

    def check(self) -> Json:
        """Every event has arrived exactly once, the window holds what it should, and all views answer."""
        with self.serve() as service:
            self.post(service)
            for name in VIEWS:
                status = service.call("GET", f"/v1/views/{name}?min_seq={self.events}")["result"]["status"]
                assert status == "ok", f"{name} is {status}"
            time.sleep(1)
            stats, end = service.call("GET", "/v1/stats"), self.steps * self.rate
            assert stats["seq"] == self.events, f"{self.events} events were sent, and {stats['seq']} applied"
            service.http.request("GET", "/v1/graph")
            exported = map(json.loads, service.http.getresponse().read().splitlines())
            found = [event for event in exported if event["op"] == "edge"]
            expected = [edge for number in range(end - WINDOW, end) for edge in session(number)[1:]]
            assert sorted(lines(found).split(b"\n")) == sorted(lines(expected).split(b"\n")), "the edges differ"
            return stats

    def median_mib(self, start: float, end: float) -> float:
        return statistics.median(mib for second, mib in self.memory if start <= second < end)


def main(minutes: float = 20, rate: float = 200) -> None:
    rng, third, kills = random.Random(1), minutes * 20, 0
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(Path(folder), int(rate))
        while (elapsed := time.monotonic() - soak.start) < 3 * third:
            is_calm = third - SECONDS_BETWEEN_KILLS[1] <= elapsed < 2 * third
            soak.run_until_killed(2 * third - elapsed if is_calm else rng.uniform(*SECONDS_BETWEEN_KILLS), rng)
            kills += 1
        stats = soak.check()
        disk = sum(file.stat().st_size for file in Path(folder, "state").iterdir()) / 2**20
    print(f"{soak.events:,} events, each applied once; {kills} kills; {soak.retries} batches came again in vain")
    print(f"{stats['nodes']:,} nodes and {stats['edges']:,} edges are left, in {disk:.1f} MiB on disk")
    spans = {
        "first and last third, with kills": [(0, third), (2 * third, 3 * third)],
        "second and last quarter of the third without": [(1.25 * third, 1.5 * third), (1.75 * third, 2 * third)],
    }
    medians = {name: [soak.median_mib(*span) for span in pair] for name, pair in spans.items()}
    for name, (before, after) in medians.items():
        print(f"median memory, {name}: {before:.1f} and {after:.1f} MiB")
    assert all(after <= MOST_GROWTH * before for before, after in medians.values()), "memory grows"


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
