#!/usr/bin/env python3
"""Compare `--nearby` with reading the whole store, on the corpus's `random` and `real` cases.

Each case is loaded into Oxigraph's server, with its schema. It is planned with each operator and all
alternatives, and explained if it is consistent, in both ways. It needs `oxigraph` on the PATH.
"""

import argparse
import gzip
import json
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

OPERATORS = ["cascade", "dependency", "rigid", "minimal"]
# Positions follow the order in which terms were met, and sentences have the shortest names among those read.
UNSTABLE = {"step", "parent", "taken", "proof", "notices", "reason"}
LOOPBACK = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def server() -> Iterator[str]:
    """The URL of an empty store in memory."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    url = f"http://{address[0]}:{address[1]}"
    line = ["oxigraph", "serve", "--bind", url.removeprefix("http://")]
    with subprocess.Popen(line, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with socket.socket() as client:
                    if client.connect_ex(address) == 0:
                        break
                time.sleep(0.05)
            yield url
        finally:
            process.kill()


def load(binary: str, file: Path, url: str, scratch: Path) -> None:
    """The product converts the file, since a store reads no OWL syntax."""
    triples = scratch / "case.nt"
    line = [binary, "update", str(file), "-", "--verbatim", "--force", "--output", str(triples)]
    subprocess.run(line, input=b"DELETE DATA {}", capture_output=True, check=True)
    headers = {"Content-Type": "application/n-triples"}
    LOOPBACK.open(urllib.request.Request(f"{url}/store?default", triples.read_bytes(), headers, method="PUT"))


def unordered(value: object) -> object:
    if isinstance(value, list):
        return sorted(map(unordered, value), key=repr)
    if isinstance(value, dict):
        return {key: unordered(own) for key, own in value.items() if key not in UNSTABLE}
    return value


def outcome(line: list[str]) -> str:
    """How `--nearby` fares with one command."""
    whole, near = (
        subprocess.run([*line, "--format", "json", *more], capture_output=True, text=True, check=False)
        for more in ([], ["--nearby"])
    )
    if near.returncode != 0:
        return "both refuse" if whole.returncode == near.returncode else f"refused: {near.stderr.strip()}"
    if whole.returncode != 0 or unordered(json.loads(whole.stdout)) != unordered(json.loads(near.stdout)):
        return "DIFFERENT"
    cause = re.search(r'the whole store was read, since ([^"\n]*)', near.stdout + near.stderr)
    return f"read whole, since {cause[1]}" if cause else "read in part"


def commands(case: dict[str, Any], url: str, ontologies: Path) -> Iterator[list[str]]:
    common = [f"{url}/query", *case["targets"]]
    common += [word for file in case.get("with", ()) for word in ("--with", str(ontologies / file))]
    if "file" in case and (catalog := (ontologies / case["file"]).with_name("catalog-v001.xml")).exists():
        common += ["--catalog", str(catalog)]
    # On the whole store it also lists the conflicts that have nothing to do with the targets.
    if case.get("consistent", True):
        yield ["explain", *common]
    for operator in OPERATORS:
        yield ["delete", *common, "--operator", operator, "--all"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--corpus", type=Path, default=Path("../shared/corpus"))
    parser.add_argument("--only", default="", help="only the cases whose names match this pattern")
    options = parser.parse_args()
    ontologies, tally = options.corpus / "ontologies", Counter[tuple[str, str]]()
    with server() as url, tempfile.TemporaryDirectory() as scratch:
        for suite in ("random", "real"):
            lines = gzip.decompress((options.corpus / f"cases/{suite}.jsonl.gz").read_bytes())
            for case in map(json.loads, lines.splitlines()):
                if not (case.get("targets") and re.search(options.only, case["name"])):
                    continue
                if "file" in case:
                    file = ontologies / case["file"]
                else:
                    file = Path(scratch, f"input.{case['syntax']}")
                    file.write_text(case["ontology"])
                load(options.binary, file, url, Path(scratch))
                for words in commands(case, url, ontologies):
                    result = outcome([options.binary, *words])
                    tally[case["name"].partition("-")[0], result] += 1
                    if result == "DIFFERENT":
                        print(f"{case['name']}: {words}", file=sys.stderr)
    print("| Cases | Outcome | Requests |\n|---|---|---|")
    for (kind, result), count in sorted(tally.items()):
        print(f"| {kind} | {result} | {count} |")
    sys.exit(not tally or any(result == "DIFFERENT" for _, result in tally))


if __name__ == "__main__":
    main()
