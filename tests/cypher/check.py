"""Runs the Cypher of summaries on Kuzu, and compares what it returns with each pattern's matches.

python tests/cypher/check.py target/debug/equigraph
"""

import itertools
import json
import random
import subprocess
import sys
from collections import Counter

import kuzu

# Each is a part of the pattern language that some query must have used.
FEATURES = {
    "a range": "toFloat(",
    "a hub": "NOT EXISTS",
    "a degree": "(x) } <=",
    "a triangle": "(n1)-",
    "a direction": "->",
    "an edge label": "[:`calls`]",
    "a node label": ":`bot`)",
    "bands": "CASE WHEN",
    "combined groups": "replace(",
    "eligibility": "v.id",
    "a quote in a value": "\\'",
}
OPTIONS = [
    "--group-by gender",
    "--group-by gender --radius 2",
    "--group-by gender --method nodes-first",
    "--group-by gender,team --fairness proportional",
    "--group-by age --bands 30,40",
    "--group-by gender --bounds F=4..6 --among team=a,b --among team=O'Neil --exclude 1 --include 0",
]


def make_graph(seed, directed, typed):
    """Nodes as (name, label, attributes), and edges as (src, dst, label)."""
    rng = random.Random(seed)
    nodes = []
    for node in range(36):
        gender = "F" if node == 0 else rng.choice("FM")
        attrs = {"gender": gender, "team": rng.choice(["a,b", "O'Neil", "c"]), "age": str(rng.randrange(20, 50))}
        nodes.append((str(node), rng.choice(["person", "person", "bot"]) if typed else "", attrs))
    edges = set()
    while len(edges) < 70:
        ends = rng.sample(range(len(nodes)), 2)
        src, dst = map(str, ends if directed else sorted(ends))
        edges.add((src, dst, rng.choice(["calls", "likes"]) if typed else ""))
    return nodes, sorted(edges)


def make_rings():
    """Rings of three and of four, of which only one node each is in a group."""
    nodes, edges = [], []
    for ring in range(12):
        names = [f"ring{ring}-{place}" for place in range(3 + ring % 2)]
        nodes += [(name, "", {"gender": "F"} if name == names[0] else {}) for name in names]
        edges += [(src, dst, "") for src, dst in zip(names, names[1:] + names[:1], strict=True)]
    return nodes, edges


def make_crowds():
    """Three hubs that share one crowd, and three nodes with a smaller crowd each of their own."""
    edges = [(f"crowd{fan}", f"hub{hub}", "") for hub in range(3) for fan in range(5)]
    edges += [(f"fan{own}-{fan}", f"own{own}", "") for own in range(3) for fan in range(4)]
    nodes = {(src, "", ()) for src, _, _ in edges} | {(dst, "", (("gender", "F"),)) for _, dst, _ in edges}
    return [(name, label, dict(attrs)) for name, label, attrs in sorted(nodes)], edges


def load(nodes, edges):
    """Kuzu wants a table for every label, and lacks three of Cypher's functions."""
    database = kuzu.Connection(kuzu.Database(":memory:", buffer_pool_size=1 << 28, max_db_size=1 << 30), num_threads=1)
    database.execute("CREATE MACRO toString(x) AS CAST(x AS STRING)")
    database.execute("CREATE MACRO toFloat(x) AS CAST(x AS DOUBLE)")
    database.create_function("replace", lambda text, old, new: text.replace(old, new), ["STRING"] * 3, "STRING")
    table_of = {name: label or "Node" for name, label, _ in nodes}
    tables = sorted(set(table_of.values()))
    for table in tables:
        database.execute(f"CREATE NODE TABLE {table}(id STRING PRIMARY KEY, gender STRING, team STRING, age STRING)")
    pairs = ", ".join(f"FROM {src} TO {dst}" for src, dst in itertools.product(tables, tables))
    for label in {label or "EDGE" for _, _, label in edges}:
        database.execute(f"CREATE REL TABLE {label}({pairs})")
    for name, _, attrs in nodes:
        fields = ", ".join(f"{key}: ${key}" for key in ["id", *attrs])
        database.execute(f"CREATE (:{table_of[name]} {{{fields}}})", {"id": name, **attrs})
    for src, dst, label in edges:
        ends = f"(a:{table_of[src]} {{id: $src}}), (b:{table_of[dst]} {{id: $dst}})"
        database.execute(f"MATCH {ends} CREATE (a)-[:{label or 'EDGE'}]->(b)", {"src": src, "dst": dst})
    return database


def summarize(command, nodes, edges, options):
    events = [{"op": "node", "id": name, "label": label, "attrs": attrs} for name, label, attrs in nodes]
    events += [{"op": "edge", "src": src, "dst": dst, "label": label} for src, dst, label in edges]
    arguments = [command, "summarize", "-", "--json", "--quiet", "--effort", "0.05", *options]
    lines = "\n".join(map(json.dumps, events))
    return json.loads(subprocess.run(arguments, input=lines, text=True, stdout=subprocess.PIPE, check=True).stdout)


def cases():
    for directed in [False, True]:
        direction = ["--directed"] if directed else []
        yield make_rings(), [["--group-by", "gender", "--bounds", "F=6", *direction]]
        yield make_crowds(), [["--group-by", "gender", "--bounds", "F=3", *direction]]
        for seed, typed in itertools.product(range(2), [False, True]):
            yield make_graph(seed, directed, typed), [[*text.split(), "--size", "9", *direction] for text in OPTIONS]


def main(command):
    used, passed, failed = Counter(), 0, 0
    for (nodes, edges), all_options in cases():
        database = load(nodes, edges)
        for pattern in (p for options in all_options for p in summarize(command, nodes, edges, options)["patterns"]):
            query = pattern["cypher"]
            used.update(feature for feature, text in FEATURES.items() if text in query)
            try:
                returned = sorted(node["id"] for (node,) in database.execute(query).get_all())
            except RuntimeError as error:
                returned = error
            if returned == sorted(pattern["matches"]):
                passed += 1
            else:
                failed += 1
                print(f"{query}\n  returns {returned}\n  and not {sorted(pattern['matches'])}")
    for feature in FEATURES.keys() - used.keys():
        failed += 1
        print(f"no query had {feature}")
    print(f"cypher: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
