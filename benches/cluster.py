"""Memory, CPU time and traffic of `summarize` on several processes on loopback, beside one machine's.

cargo build --release --features cluster
python3 benches/cluster.py [EDGES ...]
"""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from driver import BINARY, Cost, generated

QUERY = "summarize --group-by group --bounds A=40..60 --bounds B=40..60 --json --verbose".split()
EDGES_PER_NODE = 10
PEERS = (4, 16)


@dataclass
class Run:
    costs: list[Cost]
    sent_bytes: int
    utility: float


def free_addresses(count: int) -> list[str]:
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"127.0.0.1:{probe.getsockname()[1]}" for probe in probes]


def dealt(stream: Path, count: int) -> list[Path]:
    """Files with every `count`th line each."""
    parts = [stream.with_name(f"part-{peer}.jsonl") for peer in range(count)]
    with contextlib.ExitStack() as stack, stream.open("rb") as lines:
        files = [stack.enter_context(part.open("wb")) for part in parts]
        for number, line in enumerate(lines):
            files[number % count].write(line)
    return parts


def together(parts: list[Path]) -> Run:
    """One part is read by a process without peers."""
    start, peers, processes = time.perf_counter(), ",".join(free_addresses(len(parts))), []
    for peer, part in enumerate(parts):
        place = ["--peers", peers, "--peer", str(peer), "--peer-timeout", "2m"] if len(parts) > 1 else []
        with part.with_suffix(".out").open("wb") as out, part.with_suffix(".err").open("wb") as err:
            processes.append(subprocess.Popen([BINARY, *QUERY, str(part), *place], stdout=out, stderr=err))
    costs = []
    for process, part in zip(processes, parts, strict=True):
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise RuntimeError(part.with_suffix(".err").read_text())
        costs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    messages = "".join(part.with_suffix(".err").read_text() for part in parts)
    sent = sum(map(int, re.findall(r"has sent (\d+) bytes", messages)))
    return Run(costs, sent, json.loads(parts[0].with_suffix(".out").read_bytes())["utility"])


def measure(edges: int) -> None:
    stream = generated(f"social --nodes {edges // EDGES_PER_NODE} --edges {edges}")
    for count in (1, *PEERS):
        run = together([stream] if count == 1 else dealt(stream, count))
        mib, cpu = [cost.mib for cost in run.costs], sum(cost.cpu for cost in run.costs)
        print(
            f"{edges:,} edges, {count} processes: peer 0 {mib[0]:.0f} MiB, the largest other {max(mib[1:] or [0]):.0f};"
            f" per edge {sum(mib) * 2**20 / edges:.0f} bytes of memory, {cpu / edges * 1e6:.2f} CPU µs,"
            f" {run.sent_bytes / edges:.1f} bytes sent; utility {run.utility:,.0f}",
            flush=True,
        )


if __name__ == "__main__":
    for size in sys.argv[1:] or ["5000000", "20000000"]:
        measure(int(size))
