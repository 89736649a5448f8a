//! Where a new axiom goes in a text of functional syntax or OWL/XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Revision;
use crate::document::map::Role;
use crate::document::read::Parsed;
use crate::document::read::owl::{Layout, Section};
use crate::document::table::{Quad, Triple};
use crate::document::write::Job;
use crate::document::write::homes::Homes;
use crate::model::Term;
use crate::model::vocab::RDF_TYPE;

/// Takes the new axioms for whose subject the text has a place. One that stands in for an item becomes its
/// replacement. The others are given by the position of the item that they follow.
pub(super) fn place_axioms(
    job: Job<'_>,
    parsed: &Parsed,
    layout: &Layout,
    revision: &mut Revision,
) -> FxHashMap<usize, Vec<String>> {
    let (mut followers, new) =
        (FxHashMap::<_, Vec<_>>::default(), &mut revision.additions[Section::Axioms as usize]);
    if new.is_empty() {
        return followers;
    }
    let is_declaration =
        |[_, predicate, class]: Triple| predicate == RDF_TYPE && Role::of_type(class).is_some();
    let subjects: FxHashSet<Term> = new.iter().map(|(triple, _)| triple[0]).collect();
    // The last item that stays, for a subject with a predicate and with any. Declarations stand apart.
    let (mut last, mut vacant) = (FxHashMap::default(), FxHashMap::default());
    let (mut last_declaration, mut follows) = (None, None);
    for (position, item) in
        layout.items.iter().enumerate().filter(|(_, item)| item.section == Section::Axioms)
    {
        let is_gone = revision.replacements[position].as_ref().is_some_and(Vec::is_empty);
        let quads = item.quads.clone().map(|at| parsed.quads.get(at));
        let declared = quads.clone().map(|quad| quad.triple).find(|&triple| is_declaration(triple));
        // A declaration is its subject's place only if it is not one of a list of declarations.
        if let Some((subject, place)) = follows.take().filter(|_| declared.is_none()) {
            last.entry((subject, None)).or_insert(place);
        }
        if let Some([subject, ..]) = declared {
            (last_declaration, follows) =
                if is_gone { (last_declaration, None) } else { (Some(position), Some((subject, position))) };
            continue;
        }
        for quad @ Quad { triple: [subject, predicate, _], .. } in
            quads.filter(|quad| subjects.contains(&quad.triple[0]))
        {
            match is_gone {
                true => vacant.extend([(quad, position)]),
                false => last.extend([((subject, Some(predicate)), position), ((subject, None), position)]),
            }
        }
    }
    let homes = Homes::new(job.change, job.document.table(), |quad| !is_declaration(quad.triple));
    let mut replacing = FxHashMap::default();
    for (&old, &position) in &vacant {
        replacing.extend(homes.successors(old).iter().map(|quad| (quad.triple, position)));
    }
    // A subject that loses all its items keeps the place of the first.
    let mut emptied = FxHashMap::default();
    vacant.iter().for_each(|(old, &at)| {
        _ = emptied.entry(old.triple[0]).and_modify(|first: &mut usize| *first = at.min(*first)).or_insert(at)
    });
    new.retain(|&(triple @ [subject, predicate, _], ref axiom)| {
        let beside = match is_declaration(triple) {
            true => last_declaration,
            false => last.get(&(subject, Some(predicate))).or(last.get(&(subject, None))).copied(),
        };
        match (replacing.get(&triple).or(emptied.get(&subject).filter(|_| beside.is_none())), beside) {
            (Some(&position), _) => {
                revision.replacements[position].get_or_insert_default().push(axiom.clone())
            }
            (None, Some(position)) => followers.entry(position).or_default().push(axiom.clone()),
            (None, None) => return true,
        }
        false
    });
    followers
}
