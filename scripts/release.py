#!/usr/bin/env python3
"""Builds a release for this platform: the wheel, the source package and the binary archive.

Each carries the licence notices, and the sources of the LGPL crates go beside them. It needs cargo
and maturin on PATH.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
BESIDE_THE_BINARY = [
    "README.md",
    "CHANGELOG.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "licenses",
    "docs",
    "ontologies",
    "queries",
]


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    folder: Path

    @property
    def is_lgpl(self) -> bool:
        """Whether it leaves no choice of a licence outside the GPL family."""
        return all("GPL" in choice for choice in re.split(r" OR |/", self.licence))

    def licence_texts(self) -> list[str]:
        files = [file for file in sorted(self.folder.iterdir()) if LICENCE_FILE.match(file.name)]
        return [file.read_text("utf-8", errors="replace").strip() for file in files if file.is_file()]


def output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked_crates(everything: list[Crate]) -> list[Crate]:
    """The other people's crates that the module links. The program links no further one."""
    tree = output(
        *("cargo", "tree", "--locked", "--workspace", "--edges", "normal,no-proc-macro", "--prefix", "none")
    )
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    found = [crate for crate in everything if (crate.name, f"v{crate.version}") in linked]
    return [crate for crate in found if crate.folder not in (ROOT, ROOT / "python")]


def third_party_notices(crates: list[Crate]) -> str:
    """Each crate, and then each licence text once, with the crates that carry it."""
    users: dict[str, list[str]] = {}
    parts = ["unassert is linked with these crates.\n"]
    for crate in crates:
        authors = f", by {', '.join(crate.authors)}" if crate.authors else ""
        parts.append(f"{crate.name} {crate.version} ({crate.licence}){authors}")
        for text in crate.licence_texts():
            users.setdefault(text, []).append(crate.name)
    for text, names in users.items():
        parts.append(f"\n{'=' * 79}\nFrom {', '.join(names)}:\n\n{text}")
    return "\n".join(parts) + "\n"


def check_notices(lgpl: list[Crate], notices: str) -> None:
    for name in ["README.md", "licenses/NOTICE.md"]:
        text = (ROOT / name).read_text("utf-8")
        if missing := [crate.name for crate in lgpl if f"`{crate.name}`" not in text]:
            sys.exit(f"{name} does not name these LGPL crates: {', '.join(missing)}")
    for title in ["GNU LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE"]:
        if title not in notices:
            sys.exit(f"no crate carries the text of the {title}")


def archive(path: Path, kind: str, folder: str, members: dict[str, Path]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch, folder)
        top.mkdir()
        for name, source in members.items():
            if source.is_dir():
                shutil.copytree(source, top / name)
            else:
                shutil.copy2(source, top / name)
        shutil.make_archive(str(path), kind, scratch, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "target/dist", help="default: target/dist")
    parser.add_argument("--profile", choices=["release", "dev"], default="release")
    arguments = parser.parse_args()
    out, profile = arguments.out.resolve(), arguments.profile
    out.mkdir(parents=True, exist_ok=True)

    host = output("rustc", "--print", "host-tuple").strip()
    metadata = json.loads(
        output("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host)
    )
    everything = [
        Crate(
            own["name"],
            own["version"],
            own["license"] or "",
            own["authors"],
            Path(own["manifest_path"]).parent,
        )
        for own in metadata["packages"]
    ]
    versions = {crate.version for crate in everything if crate.name in ("unassert", "unassert-python")}
    if len(versions) != 1:
        sys.exit("Cargo.toml and python/Cargo.toml must have the same version")
    release, crates = f"unassert-{versions.pop()}", linked_crates(everything)
    lgpl, notices = [crate for crate in crates if crate.is_lgpl], third_party_notices(crates)
    check_notices(lgpl, notices)
    (ROOT / "licenses/THIRD-PARTY.txt").write_text(notices, "utf-8")

    # With --workspace the crates get the features that the module needs, so both share one build.
    output("cargo", "build", "--locked", "--profile", profile, "--workspace", "--bin", "unassert")
    output("maturin", "build", "--profile", profile, "--out", str(out))
    output("maturin", "sdist", "--out", str(out))

    program = "unassert.exe" if os.name == "nt" else "unassert"
    built = Path(metadata["target_directory"], "debug" if profile == "dev" else profile, program)
    members = {program: built} | {name: ROOT / name for name in BESIDE_THE_BINARY}
    archive(out / f"{release}-{host}", "zip" if os.name == "nt" else "gztar", release, members)
    archive(out / f"{release}-lgpl-sources", "gztar", "lgpl-sources", {own.name: own.folder for own in lgpl})
    print(*sorted(out.glob(f"{release}[-.]*")), sep="\n")


if __name__ == "__main__":
    main()
