//! Random changes to random files, and random damage.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;

fn individual() -> impl Strategy<Value = String> {
    select(&[":a", ":b", ":c", ":d", ":e", "_:x", "_:y"][..]).prop_map(String::from)
}

fn statement() -> impl Strategy<Value = String> {
    let simple = prop_oneof![
        select(&["a :A", "a :B, :A", "a owl:NamedIndividual", ":n 'x', 1", "rdfs:label \"l\"@en", "rdfs:seeAlso :a"][..]).prop_map(String::from),
        individual().prop_map(|other| format!(":r {other}")),
        individual().prop_map(|other| format!("owl:sameAs {other}")),
        individual().prop_map(|other| format!("a [ a owl:Class ; owl:unionOf (:A [ a owl:Restriction ; owl:onProperty :r ; owl:hasValue {other} ]) ]")),
    ];
    let separator = || select(&[" ; ", ";\n    ", " ; # note\n"][..]);
    let pairs = simple.prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            (inner.clone(), separator(), inner.clone()).prop_map(|(a, gap, b)| [&a, gap, &b].concat()),
            inner.prop_map(|pairs| format!(":s [ {pairs} ]")),
        ]
    });
    let members = proptest::sample::subsequence(&[":a", ":b", ":c", ":d", ":e"][..], 2..=5).prop_shuffle();
    prop_oneof![
        5 => (individual(), pairs).prop_map(|(subject, pairs)| format!("{subject} {pairs} .\n")),
        1 => members.prop_map(|members| format!("[] a owl:AllDifferent ; owl:members ({}) .\n", members.join(" "))),
        1 => (individual(), individual()).prop_map(|(a, b)| format!(
            "[ a owl:Axiom ; owl:annotatedSource {a} ; owl:annotatedProperty :r ; owl:annotatedTarget {b} ; rdfs:seeAlso :c ] .\n"
        )),
        1 => (individual(), individual()).prop_map(|(a, b)| format!(
            "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {a} ; owl:assertionProperty :s ; owl:targetIndividual {b} .\n"
        )),
    ]
}

/// A random knowledge base, saved in one of the syntaxes.
fn saved(folder: &Folder, statements: &[String], extension: &str) -> PathBuf {
    let (document, ontology) = folder.load("a.ttl", turtle(&statements.concat())).unwrap();
    let name = format!("b.{extension}");
    write_lossy(&document, &ontology, &Change::default(), folder.output(&name)).unwrap();
    folder.path(&name)
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(cases)
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_change_is_edited_in_removes_just_its_assertions_and_can_be_undone(
        statements in prop::collection::vec(statement(), 1..7),
        extension in select(&["ttl", "ttl", "nt", "rdf", "ofn", "owx", "jsonld"][..]),
        picks in prop::collection::vec(any::<Index>(), 0..4),
        forget in prop::option::of(any::<Index>()),
    ) {
        let folder = Folder::new();
        let path = saved(&folder, &statements, extension);
        let (document, ontology) = load(&path, &[], &Control::default()).unwrap();
        prop_assume!(!ontology.told.is_empty());
        let forgotten: Vec<_> = forget.iter().map(|pick| *pick.get(&ontology.signature.individuals)).collect();
        let count = ontology.told.len();
        let removed = fuzz::removed(&ontology, &forgotten, |id| picks.iter().any(|pick| pick.index(count) == id));
        let kept: Vec<u32> = (0..count as u32).filter(|id| !removed.contains(id)).collect();
        let change = document.change(&ontology, &removed, &forgotten);

        // A list that is cut down to two members becomes a told difference.
        let (_, after) = document.changed(&ontology, &change, &Control::default()).unwrap();
        let mut surplus = after.told.iter().filter(|&a| !kept.iter().any(|&id| ontology.told[id as usize] == *a));
        prop_assert!(surplus.all(|a| !forgotten.is_empty() && matches!(a, crate::model::Assertion::Different(..))));
        prop_assert!(kept.iter().all(|&id| after.told.contains(&ontology.told[id as usize])));
        prop_assert_eq!(after.gaps.len(), 0);

        prop_assert_eq!(document.write(&ontology, &change, Destination::InPlace), Ok(Vec::new()));
        let (written, reread) = load(&path, &[], &Control::default()).unwrap();
        prop_assert_eq!(reread.told.len(), after.told.len());
        let intended = contents(&store_of(change.applied_to(document.table()), &ontology));
        prop_assert_eq!(contents(&store_of(written.table().quads(), &reread)), intended);
        assert_sparql_replays(&document, &ontology, &change);
    }

    #[test]
    fn damaged_files_are_read_or_refused_by_name(
        statements in prop::collection::vec(statement(), 1..4),
        extension in select(&["ttl", "nt", "rdf", "ofn", "owx", "jsonld"][..]),
        damage in prop::collection::vec((any::<Index>(), 0..9_usize, select(&b"<>\"'&;.()[]\\#\n\0\xff"[..])), 1..3),
    ) {
        let folder = Folder::new();
        let mut bytes = std::fs::read(saved(&folder, &statements, extension)).unwrap();
        for (at, length, byte) in damage {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + length), [byte]);
        }
        if let Err(error) = folder.load("damaged", bytes) {
            prop_assert!(matches!(&error, Error::Input(message) if message.contains("damaged")), "{error:?}");
        }
    }
}
