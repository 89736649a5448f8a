//! The SPARQL that is written for a change to RDF 1.2 data makes that change, and its inverse undoes it.

use crate::control::Control;
use crate::document::{Change, Table, is_same_graph, load_text, spelt};
use crate::model::Terms;
use crate::sparql::{Text, Update};
use crate::testing::RdfAuthor;

fn n_quads(table: &Table, terms: &Terms) -> String {
    let places = table.quads().map(|quad| quad.triple.into_iter().chain(quad.graph));
    places.map(|places| places.map(|term| spelt(terms, term) + " ").collect::<String>() + ".\n").collect()
}

#[test]
fn emitted_updates_carry_triple_terms_whole() {
    // The evaluator recurses on long patterns, and a workspace gives it such a stack too.
    std::thread::Builder::new().stack_size(256 << 20).spawn(replay_random_changes).unwrap().join().unwrap();
}

fn replay_random_changes() {
    let (mut quoting, mut refused) = (0, 0);
    for seed in (0..100).step_by(2) {
        let (mut author, extension) = (RdfAuthor::new(seed), ["ttl", "nq", "rdf"][seed as usize % 3]);
        let (document, mut ontology) = load_text(&format!("a.{extension}"), &author.file(extension)).unwrap();
        if document.table().quads().next().is_none() {
            continue;
        }
        let change = author.change(&document, &mut ontology.symbols.terms);
        let [before, after] =
            [&Change::default(), &change].map(|change| change.table_after(document.table()));
        for (change, from, to) in [(&change, &before, &after), (&change.inverse(), &after, &before)] {
            let Ok(text) = document.sparql(&ontology, change) else {
                refused += 1;
                continue;
            };
            quoting += usize::from(text.contains("<<("));
            let (terms, mut table) = (&mut ontology.symbols.terms, from.quads().collect::<Table>());
            for operation in
                Update::parse(Text { base: None, name: "u", text: &text }, &document).unwrap().operations()
            {
                let edit = operation.edit_verbatim(terms, &table, &Control::default()).unwrap();
                table = table
                    .quads()
                    .filter(|quad| !edit.deleted.contains(quad))
                    .chain(edit.inserted.clone())
                    .collect();
            }
            let [found, wanted] = [&table, to].map(|table| n_quads(table, terms));
            assert!(
                is_same_graph(found.as_bytes(), wanted.as_bytes()).unwrap(),
                "{text}\ngave\n{found}\nand not\n{wanted}"
            );
        }
    }
    assert!(quoting > 30 && refused < 8, "{quoting} updates had triple terms, and {refused} were refused");
}
