//! The class hierarchy as a tree, N-Triples or JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::Names;
use super::facts::write_triple;
use super::json::{self, Completeness, Lazy};
use crate::model::vocab::{OWL_EQUIVALENT_CLASS, OWL_NOTHING, OWL_THING, RDFS_SUB_CLASS_OF};
use crate::model::{Term, Terms};
use crate::reasoner::Taxonomy;

/// Deeper classes are indented no further, and name their parent instead.
const INDENTED_LEVELS: usize = 30;

/// The equivalent classes of one node. The first stands for them all.
fn members(taxonomy: &Taxonomy, taxon: usize) -> impl Iterator<Item = Term> + Clone {
    let named = taxonomy.taxa[taxon].classes.iter().copied().filter(|&class| class != OWL_THING);
    (taxon == 0).then_some(OWL_THING).into_iter().chain(named)
}

fn representative(taxonomy: &Taxonomy, taxon: usize) -> Term {
    members(taxonomy, taxon).next().unwrap_or(OWL_THING)
}

pub(crate) fn ntriples(out: &mut impl Write, terms: &Terms, taxonomy: &Taxonomy) -> io::Result<()> {
    for (at, taxon) in taxonomy.taxa.iter().enumerate() {
        let first = representative(taxonomy, at);
        for class in members(taxonomy, at) {
            if class != first {
                write_triple(out, terms, [class, OWL_EQUIVALENT_CLASS, first])?;
            }
            for &parent in &taxon.parents {
                write_triple(out, terms, [class, RDFS_SUB_CLASS_OF, representative(taxonomy, parent)])?;
            }
        }
    }
    let empty = taxonomy.unsatisfiable.iter().chain((!taxonomy.consistent).then_some(&OWL_THING));
    empty.into_iter().try_for_each(|&class| write_triple(out, terms, [class, RDFS_SUB_CLASS_OF, OWL_NOTHING]))
}

pub(crate) fn json(
    out: &mut impl Write,
    terms: &Terms,
    taxonomy: &Taxonomy,
    gaps: &[String],
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Whole<'a, C> {
        consistent: bool,
        classes: C,
        unsatisfiable: Vec<&'a str>,
        #[serde(flatten)]
        completeness: Completeness<'a>,
    }
    #[derive(Serialize)]
    struct Node<'a> {
        class: &'a str,
        equivalents: Vec<&'a str>,
        parents: Vec<&'a str>,
    }
    let name = |taxon| terms.text(representative(taxonomy, taxon));
    let node = |at| Node {
        class: name(at),
        equivalents: members(taxonomy, at).skip(1).map(|class| terms.text(class)).collect(),
        parents: taxonomy.taxa[at].parents.iter().map(|&parent| name(parent)).collect(),
    };
    let whole = Whole {
        consistent: taxonomy.consistent,
        classes: Lazy((0..taxonomy.taxa.len()).map(node)),
        unsatisfiable: taxonomy.unsatisfiable.iter().map(|&class| terms.text(class)).collect(),
        completeness: Completeness::new(gaps),
    };
    json::write(out, &whole)
}

/// A class stands under each of its parents, but its subclasses only under the first.
pub(crate) fn text(out: &mut impl Write, names: &Names<'_>, taxonomy: &Taxonomy) -> io::Result<()> {
    if !taxonomy.consistent {
        return writeln!(out, "The knowledge base is inconsistent, so no class can have an instance.");
    }
    let label = |at| members(taxonomy, at).map(|class| names.term(class)).collect::<Vec<_>>().join(" = ");
    let labels: Vec<String> = (0..taxonomy.taxa.len()).map(label).collect();
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by_key(|&at| &labels[at]);
    let mut children = vec![Vec::new(); labels.len()];
    for &at in order.iter().rev() {
        taxonomy.taxa[at].parents.iter().for_each(|&parent| children[parent].push(at));
    }
    let (spaces, mut expanded) = (" ".repeat(2 * INDENTED_LEVELS), vec![false; labels.len()]);
    let mut pending = vec![(0, 0, 0)];
    while let Some((at, parent, depth)) = pending.pop() {
        write!(out, "{}{}", &spaces[..2 * depth.min(INDENTED_LEVELS)], labels[at])?;
        if depth > INDENTED_LEVELS {
            write!(out, "  (under {})", names.term(representative(taxonomy, parent)))?;
        }
        if !std::mem::replace(&mut expanded[at], true) {
            pending.extend(children[at].iter().map(|&child| (child, at, depth + 1)));
        } else if !children[at].is_empty() {
            write!(out, "  (subclasses as above)")?;
        }
        writeln!(out)?;
    }
    if !taxonomy.unsatisfiable.is_empty() {
        writeln!(out, "\nUnsatisfiable, so they can have no instance:")?;
        let mut empty: Vec<_> = taxonomy.unsatisfiable.iter().map(|&class| names.term(class)).collect();
        empty.sort_unstable();
        empty.iter().try_for_each(|name| writeln!(out, "  {name}"))?;
    }
    Ok(())
}
