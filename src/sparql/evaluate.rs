//! Running a pattern with no more reasoning than it needs.

use super::cancellation::until_cancelled;
use super::dataset::{Dataset, Sight};
use super::{Base, Scope};
use crate::control::Control;
use crate::document::Table;
use crate::error::Result;
use crate::model::Terms;
use crate::reasoner::{Depth, View};

/// The reasoner is built only once a pattern could match an entailed triple, and it looks beyond its
/// cache only once that cannot answer one. Each time, `run` starts again.
pub(super) fn evaluate<T>(
    base: Base<'_>,
    scope: Scope,
    run: impl Fn(&Dataset<'_>) -> Result<T>,
) -> Result<T> {
    let Base { document, ontology, engine, asked } = base;
    let control = &engine.control().clone();
    let tables: Vec<&Table> = [document.table()].into_iter().chain(document.other_tables()).collect();
    let data_properties = ontology.signature.data_properties.clone();
    let attempt = |terms: &Terms, sight: Sight<'_>| {
        control.begin("match");
        let mut is_void = false;
        let found = until_cancelled(control, |cancel| {
            let dataset = Dataset::new(terms, &tables, sight, &data_properties, cancel).listing_in(asked);
            let found = run(&dataset);
            is_void = dataset.is_void();
            found
        });
        (found, is_void)
    };
    let sight = if scope == Scope::Told { Sight::Told } else { Sight::Unreasoned(&ontology.signature) };
    if let (found, false) = attempt(&ontology.symbols.terms, sight) {
        return found;
    }
    let reasoner = engine.reasoner(ontology)?;
    let symbols = &mut ontology.symbols;
    for depth in [Depth::Cache, Depth::Aside, Depth::Tableau] {
        if depth == Depth::Aside && reasoner.aside_version().is_none() {
            continue;
        } else if depth != Depth::Cache {
            control.begin("infer");
        }
        let uncached = reasoner.uncached(symbols, depth)?;
        if let (found, false) =
            attempt(&symbols.terms, Sight::Entailed(&View::new(reasoner, symbols, &uncached)))
        {
            return found;
        }
    }
    Err(reasoner.still_undecided())
}

/// Runs a pattern on one table, as a store would.
pub(super) fn evaluate_verbatim<T>(
    terms: &Terms,
    table: &Table,
    control: &Control,
    run: impl FnOnce(&Dataset<'_>) -> Result<T>,
) -> Result<T> {
    until_cancelled(control, |cancel| run(&Dataset::new(terms, &[table], Sight::Verbatim, &[], cancel)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use oxrdf::{Literal, NamedNode};
    use spareval::{QueryEvaluator, QueryResults};
    use spargebra::SparqlParser;

    use super::*;
    use crate::deletion::Engine;
    use crate::reasoner::Settings;
    use crate::sparql::dataset::failure;
    use crate::testing::load;

    /// Runs a query in which `<urn:tick>` cancels at its tenth call, and counts the calls.
    fn ticks_until_stopped(query: &str) -> usize {
        let (document, mut ontology) = load("SubClassOf(:A :B) ClassAssertion(:A :a) ClassAssertion(:A :b)");
        let (control, ticks) = (Control::default(), Arc::new(AtomicUsize::new(0)));
        let (own_control, own_ticks) = (control.clone(), Arc::clone(&ticks));
        let evaluator =
            QueryEvaluator::new().with_custom_function(NamedNode::new_unchecked("urn:tick"), move |_| {
                own_control.set_cancelled(own_ticks.fetch_add(1, Ordering::Relaxed) >= 9);
                Some(Literal::from(false).into())
            });
        let parsed = SparqlParser::new().parse_query(query).unwrap();
        let engine = &mut Engine::new(Settings::default(), control.clone());
        let base = Base { document: &document, ontology: &mut ontology, engine, asked: None };
        let found = evaluate(base, Scope::Entailed, |dataset| {
            match evaluator.prepare(&parsed).execute(dataset).map_err(failure)? {
                QueryResults::Solutions(rows) => dataset.gather(rows).map(drop),
                _ => Ok(()),
            }
        });
        assert_eq!(found.unwrap_err(), control.check().unwrap_err(), "{query}");
        ticks.load(Ordering::Relaxed)
    }

    #[test]
    fn a_cancelled_cross_product_stops_within_one_row_and_gives_no_answer() {
        for product in
            ["?a ?p ?x . ?b ?q ?y . ?c ?r ?z", "VALUES ?a {1 2 3 4} VALUES ?b {1 2 3 4} VALUES ?c {1 2 3}"]
        {
            for query in [
                "SELECT * { @ FILTER(TICK) }",
                "ASK { @ FILTER(TICK) }",
                "ASK { FILTER NOT EXISTS { @ FILTER(TICK) } }",
                "SELECT * { ?a a ?t MINUS { @ FILTER(TICK) } }",
                "SELECT * { ?s a ?t OPTIONAL { @ FILTER(TICK) } }",
                "SELECT (COUNT(TICK) AS ?n) { @ }",
                "SELECT * { @ } ORDER BY (TICK)",
            ] {
                let query = query.replace('@', product).replace("TICK", "<urn:tick>(?a, ?b, ?c)");
                assert_eq!(ticks_until_stopped(&query), 10, "{query}");
            }
        }
    }
}
