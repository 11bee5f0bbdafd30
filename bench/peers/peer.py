"""Runs one job on one peer, and prints JSON: python peer.py PEER STORE JOB ARGUMENT...

release                            the library's version
write FOLDER VERSION               writes durably; the seconds from opening to closing
totals VERSION                     what sums up a version
reads VERSION FILE RUNS SECONDS    the answers for the ids in FILE, and each run's seconds per read
"""

import importlib
import json
import sys
import time


def write(peer, store, folder, version):
    start = time.perf_counter()
    if version == "0":
        peer(store).load(folder)
    else:
        peer(store).week(folder, int(version))
    return time.perf_counter() - start


def totals(peer, store, version):
    return dict(zip(("nodes", "edges", "ages", "weights"), map(float, peer(store).totals(int(version)))))


def mean_seconds(read, ids, length):
    start, done = time.perf_counter(), 0
    while time.perf_counter() - start < length:
        for _ in range(10):
            read(ids[done % len(ids)])
            done += 1
    return (time.perf_counter() - start) / done


def reads(peer, store, version, probes, runs, length):
    with open(probes, encoding="utf-8") as file:
        ids = file.read().split()
    return {
        kind: {
            "answers": [",".join(sorted(map(str, read(id)))) for id in ids],
            "seconds": [mean_seconds(read, ids, float(length)) for _ in range(int(runs))],
        }
        for kind, read in zip(("lookup", "one_hop", "two_hops"), peer(store).reads(int(version)))
    }


def main(name, store, job, *args):
    module = importlib.import_module("with_" + name)
    jobs = {"release": lambda *_: module.RELEASE, "write": write, "totals": totals, "reads": reads}
    print(json.dumps(jobs[job](module.Peer, store, *args)))


main(*sys.argv[1:])
