//! Holding the patterns that find blank nodes to the matches that were planned.
//!
//! A store can find more than the standard does in the triples that were read: by inference, by value, or in other
//! graphs. So it counts each pattern's matches before anything is sent. That count cannot see what earlier operations
//! or other writers will do, or an update endpoint that infers otherwise, so each operation also counts for itself.

use super::rehearsal::Rehearsal;
use super::results::Client;
use super::search::Search;
use crate::document::{Document, Operation, printable};
use crate::error::Result;
use crate::model::Ontology;

/// The text to send for each operation, or a refusal. `client` must see what the update will.
pub(super) fn checked(
    operations: &[Operation],
    document: &Document,
    ontology: &Ontology,
    client: Client<'_>,
) -> Result<Vec<String>> {
    let (mut rehearsal, mut texts, mut patterns, mut stated) = (None, Vec::new(), Vec::new(), Vec::new());
    for operation in operations {
        // The others have no blank nodes, or come last, so no pattern depends on them.
        let Some(search) = Search::of(operation) else {
            texts.push(operation.text.clone());
            continue;
        };
        client.control.check()?;
        let rehearsal = rehearsal.get_or_insert_with(|| Rehearsal::new(document, ontology, client.control));
        let [at_first, in_turn] = rehearsal.count(search)?;
        let effect = rehearsal.effect(operation)?;
        rehearsal.apply(&effect);
        texts.push(search.guarded(in_turn));
        patterns.push(search.pattern.to_owned());
        stated.push(at_first);
    }
    for ((pattern, stated), found) in patterns.iter().zip(stated).zip(client.count_each(&patterns)?) {
        if found != stated {
            let cause = match found > stated {
                true => {
                    "it infers, matches by value or looks into other graphs, and would change triples that are not planned"
                }
                false => "it would leave the plan half applied",
            };
            return Err(client.endpoint.error(format!(
                "nothing was sent, because the store counts {found} for the pattern {:.300}, and the stated triples give {stated}: \
                 {cause}; plan on a dump of the store instead, or give the blank nodes IRIs",
                printable(pattern)
            )));
        }
    }
    Ok(texts)
}
