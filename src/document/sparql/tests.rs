//! Marks alone make any change, in another engine. Small graphs would mostly not get as far as them.

use oxigraph::sparql::SparqlEvaluator;
use oxigraph::store::Store;
use oxrdf::dataset::CanonicalizationAlgorithm;

use super::script::{Receiver, Script};
use super::{Dialect, marks};
use crate::control::Control;
use crate::document::table::{Quad, Table};
use crate::document::{Change, terms};
use crate::model::{TermRef, Terms};

fn canonical(quads: impl Iterator<Item = oxrdf::Quad>) -> oxrdf::Dataset {
    let mut dataset = oxrdf::Dataset::from_iter(quads);
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

#[test]
fn marks_make_a_random_change_among_twins_and_blank_graphs() {
    let (mut numbering, mut taking) = (0, 0);
    for seed in 0..300 {
        let (mut random, mut terms) = (fastrand::Rng::with_seed(seed), Terms::default());
        let names = ["urn:a", "urn:b"].map(|iri| terms.iri(iri));
        let nodes = Vec::from_iter((0..7).map(|n| terms.intern(TermRef::Blank(&format!("n{n}")))));
        let mut quad = |copies: usize| {
            let [s, p, o, g] = [5, 2, 5, 12].map(|choices| random.usize(..choices));
            // The third node is shared by the copies, and the seventh is only ever added.
            Vec::from_iter((0..copies).map(|copy| {
                let term =
                    |n: usize| if n < 3 { nodes[n + if n < 2 { 3 * copy } else { 0 }] } else { names[n - 3] };
                Quad { triple: [term(s), names[p], term(o)], graph: (g < 4).then(|| term(g)) }
            }))
        };
        let table =
            Table::from_iter([2, 2, 2, 2, 1].into_iter().take(2 + seed as usize % 4).flat_map(&mut quad));
        let (mut change, extra) = (Change::default(), [quad(1), quad(1)].concat());
        table.quads().filter(|_| random.u8(..4) == 0).for_each(|quad| change.delete(&table, quad));
        for mut quad in extra {
            quad.triple[2] = if random.bool() { nodes[6] } else { quad.triple[2] };
            change.insert(&table, quad);
        }
        let control = Control::default();
        let mut script = Script::new(&table, &terms, &change, Dialect::STANDARD, Receiver::Reader, &control);
        marks::change(&mut script, change.removed().clone(), change.added().clone()).unwrap();
        let text = Vec::from_iter(script.operations.into_iter().map(|operation| operation.text)).join(" ;\n");
        numbering += usize::from(text.contains("#number> \""));
        taking += usize::from(text.contains("#set> \""));

        let (store, external) = (Store::new().unwrap(), |quad| terms::quad(&terms, quad));
        store.extend(table.quads().map(external)).unwrap();
        SparqlEvaluator::new().parse_update(&text).unwrap().on_store(&store).execute().unwrap();
        let expected = canonical(change.applied_to(&table).map(external));
        assert_eq!(canonical(store.iter().map(Result::unwrap)), expected, "seed {seed}\n{text}");
    }
    assert!(numbering > 100 && taking > 100, "{numbering} updates have numbers, and {taking} have sets");
}
