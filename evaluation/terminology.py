#!/usr/bin/env python3
"""Print a random TF⊖ terminology in OWL functional syntax.

It is shaped like an engineering or medical vocabulary. Concepts belong to subject areas, each a
hierarchy with some multiple inheritance. An area's roles take their fillers from more basic areas,
and a concept mostly narrows what it inherits. About three concepts in ten are defined.

With --horn, definitions use only names and ≥1 restrictions, and nothing has an upper bound.
Tableau reasoners find that far easier.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

AREA_SIZE = 2_000
ROLES_PER_AREA = 12
LAYERS = 3


@dataclass(eq=False)
class Concept:
    name: str
    children: list["Concept"] = field(default_factory=list)
    # The narrowest filler that it has or inherits for each role.
    fillers: dict[str, "Concept"] = field(default_factory=dict)


@dataclass
class Area:
    concepts: list[Concept]
    # Each role with the root of its fillers.
    roles: list[tuple[str, Concept]]


def descend(rng: random.Random, concept: Concept) -> Concept:
    """Walk a few steps down the told hierarchy."""
    while concept.children:
        concept = rng.choice(concept.children)
        if rng.random() < 0.3:
            break
    return concept


def number_restriction(rng: random.Random, role: str) -> str:
    kind = rng.choices(["Min", "Max", "Exact"], [6, 5, 1])[0]
    numbers = {"Min": [1, 1, 1, 2, 2, 3], "Max": [1, 2, 3, 3, 4, 5, 6, 8], "Exact": [1, 2]}
    number = 0 if kind == "Max" and rng.random() < 0.02 else rng.choice(numbers[kind])
    return f"Object{kind}Cardinality({number} {role})"


def conjunction(parts: list[str]) -> str:
    parts = list(dict.fromkeys(parts))
    return parts[0] if len(parts) == 1 else f"ObjectIntersectionOf({' '.join(parts)})"


def restriction(rng: random.Random, area: Area, concept: Concept, defined: bool, horn: bool) -> str:
    role, root = rng.choice(area.roles)
    if horn and (defined or rng.random() < 0.3):
        return f"ObjectMinCardinality(1 {role})"
    if not horn and rng.random() < 0.3:
        return number_restriction(rng, role)
    filler = descend(rng, concept.fillers.get(role, root))
    concept.fillers[role] = filler
    parts = [filler.name]
    if rng.random() < 0.05:
        parts.append(descend(rng, root).name)
    if filler.fillers and rng.random() < 0.1:
        inner_role, inner = rng.choice(list(filler.fillers.items()))
        parts.append(f"ObjectAllValuesFrom({inner_role} {descend(rng, inner).name})")
    return f"ObjectAllValuesFrom({role} {conjunction(parts)})"


def introduce(rng: random.Random, area: Area, concept: Concept, horn: bool) -> str:
    """Place the concept in its area and return its axiom."""
    defined = rng.random() < 0.3
    # Definitions tend to start from general concepts, which come early.
    reach = rng.random() ** (3 if defined else 1)
    parents = [area.concepts[int(reach * len(area.concepts))]]
    if rng.random() < 0.1:
        parents.append(rng.choice(area.concepts))
    for parent in parents:
        concept.fillers.update(parent.fillers)
        parent.children.append(concept)
    area.concepts.append(concept)
    count = rng.choice([1, 2, 2, 3] if defined else [0, 0, 1, 2]) if area.roles else 0
    parts = [parent.name for parent in parents]
    parts += [restriction(rng, area, concept, defined, horn) for _ in range(count)]
    axiom = "EquivalentClasses" if defined and len(set(parts)) > 1 else "SubClassOf"
    return f"{axiom}({concept.name} {conjunction(parts)})"


def terminology(size: int, rng: random.Random, horn: bool) -> Iterator[str]:
    yield "Prefix(:=<http://example.org/terminology#>)"
    yield "Ontology(<http://example.org/terminology>"
    count = min(size, max(5, size // AREA_SIZE))
    roots: list[tuple[int, Concept]] = []
    for index in range(count):
        layer = index * LAYERS // count
        basic = [root for other, root in roots if other < layer]
        names = [f":r{index}_{i}" for i in range(ROLES_PER_AREA if basic else 0)]
        yield from (f"Declaration(ObjectProperty({name}))" for name in names)
        numbers = range(index * size // count, (index + 1) * size // count)
        concepts = [Concept(f":C{number}") for number in numbers]
        yield from (f"Declaration(Class({concept.name}))" for concept in concepts)
        area = Area(concepts[:1], [(name, rng.choice(basic)) for name in names])
        yield from (introduce(rng, area, concept, horn) for concept in concepts[1:])
        roots.append((layer, concepts[0]))
    yield ")"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", metavar="N", type=int, help="the number of concepts")
    parser.add_argument("seed", metavar="SEED", type=int, nargs="?", default=1)
    parser.add_argument("--horn", action="store_true", help="keep definitions Horn")
    arguments = parser.parse_args()
    lines = terminology(arguments.size, random.Random(arguments.seed), arguments.horn)
    sys.stdout.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main()
