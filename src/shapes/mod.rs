//! SHACL Core over tables of triples: for a whole graph, or for what a change can touch.

mod affected;
mod graph;
mod literals;
mod path;
mod read;
mod shape;
#[cfg(test)]
mod tests;
mod validate;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

pub(crate) use self::graph::Graph;
pub(crate) use self::path::Path;
pub(crate) use self::shape::{Constraint, Shape, ShapeId, Shapes, Target};
use self::validate::Validator;
pub(crate) use self::validate::{Failure, ValidationResult};
use crate::control::Control;
pub(crate) use crate::document::SH;
use crate::document::Triple;
use crate::error::Result;
use crate::model::{Term, Terms};

const DASH: &str = "http://datashapes.org/dash#";

impl Shapes {
    /// Every result of a graph, each once.
    pub fn validate(
        &self,
        graph: &Graph<'_>,
        terms: &Terms,
        control: &Control,
    ) -> Result<Vec<ValidationResult>> {
        Ok(beyond(self.all_results(graph, terms, control)?, &[], None))
    }

    /// A result stands once for each way in which a target leads to it.
    fn all_results(
        &self,
        graph: &Graph<'_>,
        terms: &Terms,
        control: &Control,
    ) -> Result<Vec<ValidationResult>> {
        let targeted = self.iter().flat_map(|(id, shape)| {
            let nodes: IndexSet<_> =
                shape.targets.iter().flat_map(|&target| graph.focus_nodes(target)).collect();
            nodes.into_iter().map(move |node| (id, node))
        });
        Validator::new(self, graph, terms, control).results(targeted)
    }

    /// The results that `after` has and `before` lacks. The graphs may differ only in `changed`.
    /// Where the change gives a term a new name, `renamed` has the old and the new one.
    pub fn new_results(
        &self,
        [before, after]: [&Graph<'_>; 2],
        changed: &[Triple],
        renamed: Option<[Term; 2]>,
        terms: &Terms,
        control: &Control,
    ) -> Result<Vec<ValidationResult>> {
        let affected = affected::focus_nodes(self, after, changed, control)?;
        let results = |graph: &Graph<'_>| match &affected {
            None => self.all_results(graph, terms, control),
            Some(pairs) => {
                let is_targeted = |&(id, node): &(ShapeId, Term)| {
                    self[id].targets.iter().any(|&target| graph.is_focus_node(target, node))
                };
                Validator::new(self, graph, terms, control).results(pairs.iter().copied().filter(is_targeted))
            }
        };
        let now = results(after)?;
        Ok(if now.is_empty() { now } else { beyond(now, &results(before)?, renamed) })
    }

    /// What cannot be evaluated, each with the shapes that have it. A shape that no focus node of the
    /// graph leads to cannot have a result, and is left out.
    pub fn unevaluated(&self, graph: &Graph<'_>) -> IndexMap<&str, Vec<ShapeId>> {
        let applies =
            |target: &Target| *target == Target::Unknown || graph.focus_nodes(*target).next().is_some();
        let roots = self.iter().filter(|(_, shape)| shape.targets.iter().any(applies));
        let mut reached: IndexSet<ShapeId> = roots.map(|(id, _)| id).collect();
        let (mut found, mut next) = (IndexMap::<_, Vec<_>>::new(), 0);
        while let Some(&id) = reached.get_index(next) {
            for constraint in &self[id].constraints {
                reached.extend(constraint.shapes());
                if let Constraint::Unevaluated(what) = constraint {
                    found.entry(what.as_str()).or_default().push(id);
                }
            }
            next += 1;
        }
        found
    }
}

/// The results that occur more often in `now` than in `earlier`, by focus node.
fn beyond(
    mut now: Vec<ValidationResult>,
    earlier: &[ValidationResult],
    renamed: Option<[Term; 2]>,
) -> Vec<ValidationResult> {
    let name = |term| renamed.filter(|&[old, _]| old == term).map_or(term, |[_, new]| new);
    let identity = |result: &ValidationResult| {
        let (focus, shape, constraint, property, value) = result.identity();
        (name(focus), shape, constraint, property.map(name), value.map(name))
    };
    let mut known: FxHashMap<_, usize> = FxHashMap::default();
    earlier.iter().for_each(|result| *known.entry(identity(result)).or_default() += 1);
    now.retain(|result| {
        let count = known.get_mut(&identity(result)).filter(|count| **count > 0);
        count.map(|count| *count -= 1).is_none()
    });
    now.sort_unstable_by_key(ValidationResult::identity);
    now.dedup();
    now
}
