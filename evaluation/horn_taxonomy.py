"""Checks a taxonomy of `terminology.py N --horn` against a naive fixed point.

In such a terminology no value restriction can matter, so a concept's subsumers follow from names
and ≥1 restrictions alone. The taxonomy is what `unassert classify --format ntriples` prints.
"""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path


def conjuncts(expression: str) -> set[str]:
    parts, depth = [""], 0
    for character in re.sub(r"^ObjectIntersectionOf\((.*)\)$", r"\1", expression):
        depth += (character == "(") - (character == ")")
        if character == " " and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return {part.lstrip(":") for part in parts if not part.startswith("ObjectAllValuesFrom")}


def above(concept: str, implied: dict[str, set[str]], defined_with: dict[str, list[str]]) -> set[str]:
    found: set[str] = set()
    pending = [concept]
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += implied.get(part, ())
            pending += [other for other in defined_with.get(part, ()) if implied[other] <= found]
    return {part for part in found if part.startswith("C")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("terminology", type=Path)
    parser.add_argument("taxonomy", type=Path)
    arguments = parser.parse_args()
    text = arguments.terminology.read_text()
    implied: dict[str, set[str]] = {}
    defined_with: dict[str, list[str]] = defaultdict(list)
    for kind, concept, expression in re.findall(r"^(SubClassOf|EquivalentClasses)\(:(\w+) (.*)\)$", text, re.M):
        implied[concept] = conjuncts(expression)
        for part in implied[concept] if kind == "EquivalentClasses" else ():
            defined_with[part].append(concept)
    parents: dict[str, set[str]] = defaultdict(set)
    for sub, relation, sup in re.findall(r"#(\w+)> \S*#(\w+)> \S*#(\w+)>", arguments.taxonomy.read_text()):
        parents[sub].add(sup)
        if relation == "equivalentClass":
            parents[sup].add(sub)
    concepts = re.findall(r"Declaration\(Class\(:(\w+)", text)
    wrong = [name for name in concepts if above(name, implied, defined_with) != above(name, parents, {})]
    print(f"{len(concepts) - len(wrong)} right, {len(wrong)} wrong", *wrong[:10])
    sys.exit(1 if wrong or not concepts else 0)


if __name__ == "__main__":
    main()
