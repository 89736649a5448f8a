//! Which values of a text go, and which quads have to be written.
//!
//! Some values state several quads at once. If one of those goes, the value goes, and the rest is stated anew.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, Typing};
use super::outline::{Both, all_values, is_reference, keyed, leaves, values};
use super::queue::Subject;
use crate::document::read::json_ld::context::Context;
use crate::document::read::json_ld::{Node, Part, Shape};
use crate::document::table::Quad;
use crate::document::{Change, QuadSet};
use crate::model::Term;
use crate::model::vocab::{RDF_NIL, RDF_REST, RDF_TYPE};

/// Values are known by the offset at which they start.
pub(super) struct Plan<'a> {
    names: &'a Names<'a>,
    removed: QuadSet,
    pub added: QuadSet,
    /// Quads that cannot stay where they are, whether or not the change removes them.
    restated: FxHashSet<Quad>,
    /// How often each blank node occurs in the quads that the change adds.
    mentions: FxHashMap<Term, usize>,
    /// The blank nodes among their subjects and objects.
    linked: FxHashSet<Term>,
    /// The objects that are taken apart, so that all they say is written anew.
    dissolved: FxHashSet<usize>,
    /// The lists that stay, perhaps with fewer members, each with its first cell or `rdf:nil`.
    pub lists: FxHashSet<(usize, Term)>,
    /// The objects whose keys come to be read in another context, because their types change.
    pub retyped: FxHashMap<usize, Typing>,
    /// The object that takes what is added about a subject in a graph.
    pub hosts: FxHashMap<Subject, usize>,
    /// The blank nodes that are written as objects.
    pub nodes: FxHashSet<Term>,
}

pub(super) fn head(cells: &[Term]) -> Term {
    cells.first().copied().unwrap_or(RDF_NIL)
}

/// The context in which an object's types are read if it has any. A bare reference is in another so far.
pub(super) fn untyped<'n>(part: &Part<'_>, node: &'n Node<'_>) -> &'n Rc<Context> {
    node.otherwise
        .as_ref()
        .filter(|_| node.has_id && part.value.members().len() == 1 && !node.outer.propagates())
        .unwrap_or(&node.untyped)
}

/// The link to a list with these cells, and the links between them.
fn chain(link: Quad, cells: &[Term]) -> Vec<Quad> {
    let [subject, predicate, _] = link.triple;
    let rests = (0..cells.len()).map(|at| [cells[at], RDF_REST, head(&cells[at + 1..])]);
    [[subject, predicate, head(cells)]]
        .into_iter()
        .chain(rests)
        .map(|triple| Quad { triple, ..link })
        .collect()
}

impl<'a> Plan<'a> {
    /// `stranded` are objects that lose their place, and that no other place can give their context.
    pub fn new(root: &Part<'_>, change: &Change, stranded: &FxHashSet<usize>, names: &'a Names<'a>) -> Self {
        let (restated, mentions, linked, dissolved, lists, retyped, hosts, nodes) = Default::default();
        let (removed, added) = (change.removed().clone(), change.added().clone());
        let mut plan = Self {
            names,
            removed,
            added,
            restated,
            mentions,
            linked,
            dissolved,
            lists,
            retyped,
            hosts,
            nodes,
        };
        for node in
            change.added().iter().flat_map(|quad| quad.places()).filter(|&term| names.terms.is_blank(term))
        {
            *plan.mentions.entry(node).or_default() += 1;
        }
        plan.linked.extend(
            change.added().iter().flat_map(|quad| quad.triple).filter(|&term| names.terms.is_blank(term)),
        );
        all_values(root, &mut |part| {
            let start = part.value.span.start;
            if matches!(part.shape, Shape::Node(_))
                && stranded.contains(&start)
                && !plan.dissolved.contains(&start)
            {
                all_values(part, &mut |inner| {
                    plan.dissolved.insert(inner.value.span.start);
                    plan.restate(if std::ptr::eq(inner, part) { &[] } else { &inner.links });
                });
            }
        });
        loop {
            let (before, mut classes) = (plan.restated.len(), FxHashMap::<Subject, Vec<Term>>::default());
            for quad in plan.added.iter().filter(|quad| quad.triple[1] == RDF_TYPE) {
                classes.entry((quad.graph, quad.triple[0])).or_default().push(quad.triple[2]);
            }
            (plan.retyped, plan.hosts) = Default::default();
            all_values(root, &mut |part| plan.restate_dependents(part, &mut classes));
            if before == plan.restated.len() {
                break;
            }
        }
        let mut stated = FxHashSet::default();
        all_values(root, &mut |part| {
            if let Shape::List(cells, members) = &part.shape
                && let Some(links) = plan.relinked(part, cells, members)
            {
                plan.lists.insert((part.value.span.start, head(cells)));
                stated.extend(links);
            }
        });
        plan.added.retain(|quad| !stated.contains(quad));
        plan.choose_hosts(root);
        plan
    }

    /// Whether a value loses its place.
    pub fn displaces(&self, part: &Part<'_>) -> bool {
        part.links.iter().any(|link| self.removed.contains(link))
    }

    /// Whether some value under a key stays.
    pub fn keeps(&self, part: &Part<'_>) -> bool {
        let mut keeps = false;
        values(part, &mut |value| {
            keeps |= match &value.shape {
                Shape::List(cells, _) => self.lists.contains(&(value.value.span.start, head(cells))),
                _ => !self.displaces(value),
            };
        });
        keeps
    }

    fn restate(&mut self, quads: &[Quad]) {
        for &quad in quads {
            self.restated.insert(quad);
            if self.removed.insert(quad) {
                self.added.insert(quad);
            }
        }
    }

    /// `classes` has the new types of the subjects that no object has taken yet.
    fn restate_dependents(&mut self, part: &Part<'_>, classes: &mut FxHashMap<Subject, Vec<Term>>) {
        if part.links.len() > 1 && self.displaces(part) {
            self.restate(&part.links);
        }
        match &part.shape {
            Shape::Node(node) if !self.dissolved.contains(&part.value.span.start) => {
                self.retype(part, node, classes)
            }
            Shape::List(cells, members) if self.relinked(part, cells, members).is_none() => {
                self.restate(&part.links);
                self.restate(&chain(part.links[0], cells)[1..]);
                values(members, &mut |member| self.restate(&member.links));
            }
            // A graph that its container makes has no place for a name.
            Shape::Graph(Some(name), _) if self.linked.contains(name) => self.restate(&part.links),
            _ => {}
        }
    }

    /// Finds the context of an object that loses or gains a type which brings one, and restates the values that
    /// it gives another meaning. A new type is spelt without its context rather than have that effect.
    fn retype(&mut self, part: &Part<'_>, node: &Node<'_>, classes: &mut FxHashMap<Subject, Vec<Term>>) {
        let (subject, members) = ((node.graph, node.subject), || keyed(part.value, &node.parts));
        let new = classes.get(&subject).filter(|_| !node.is_closed && !is_reference(part, node));
        if new.is_none() && Rc::ptr_eq(&node.untyped, &node.context) {
            return;
        }
        let (mut kept, mut loses) = (Vec::new(), false);
        for (_, types) in members().filter(|(member, _)| node.untyped.keyword(&member.key) == Some("@type")) {
            for class in types.into_iter().flat_map(leaves) {
                let term = class.value.as_str().and_then(|name| node.untyped.term(name));
                match term.filter(|term| term.scoped.is_some()) {
                    Some(_) if self.displaces(class) => loses = true,
                    term => kept.extend(term.map(|term| &*term.term)),
                }
            }
        }
        let fits = |context: &Rc<Context>| {
            let can_be_restated = |part: Option<&Part<'_>>| loses && part.is_some();
            members().all(|(member, part)| {
                can_be_restated(part)
                    || node.context.keyword(&member.key) == Some("@id")
                    || Both(&node.context, context).agree_on(member)
            })
        };
        let typing = self.names.typing(&node.untyped, &kept, new.map_or(&[], Vec::as_slice), fits);
        if !typing.scoped.is_empty() {
            classes.remove(&subject);
            self.hosts.insert(subject, part.value.span.start);
        } else if !loses {
            return;
        }
        for (_, changed) in
            members().filter(|(member, _)| !Both(&node.context, &typing.context).agree_on(member))
        {
            changed.into_iter().flat_map(leaves).for_each(|value| self.restate(&value.links));
        }
        self.retyped.insert(part.value.span.start, typing);
    }

    /// The links that a list states once the members that go are cut out, if that is all that happens to it.
    fn relinked(&self, list: &Part<'_>, cells: &[Term], members: &Part<'_>) -> Option<Vec<Quad>> {
        let (link, mut kept) = (*list.links.first()?, Vec::new());
        values(members, &mut |member| {
            kept.extend((!self.displaces(member)).then(|| member.links[0].triple[0]))
        });
        let (old, new) = (chain(link, cells), chain(link, &kept));
        let (was, is): (FxHashSet<_>, FxHashSet<_>) = (old.iter().collect(), new.iter().collect());
        let fresh: Vec<Quad> = new.iter().filter(|quad| !was.contains(quad)).copied().collect();
        let own: FxHashSet<Term> = cells.iter().copied().collect();
        let mentions: usize = cells.iter().filter_map(|cell| self.mentions.get(cell)).sum();
        let is_regular = !self.restated.contains(&link)
            && (kept.len() == cells.len() || members.value.is_array())
            && old.iter().all(|quad| self.removed.contains(quad) != is.contains(quad))
            && fresh.iter().all(|quad| self.added.contains(quad))
            && mentions
                == fresh.iter().flat_map(|quad| quad.places()).filter(|term| own.contains(term)).count();
        is_regular.then_some(fresh)
    }

    /// Of the objects about a subject, the first that has one of the new properties wins, and else the first.
    /// In a text that is one node, a reference will do, which spares that text a second node at its top.
    fn choose_hosts(&mut self, root: &Part<'_>) {
        let subjects: FxHashSet<_> = self.added.iter().map(|quad| (quad.graph, quad.triple[0])).collect();
        let properties: FxHashSet<_> =
            self.added.iter().map(|quad| [quad.triple[0], quad.triple[1]]).collect();
        let (mut settled, mut references): (FxHashSet<_>, _) =
            (self.hosts.keys().copied().collect(), Vec::new());
        all_values(root, &mut |part| {
            let start = part.value.span.start;
            let node = match &part.shape {
                _ if self.dissolved.contains(&start) => return,
                Shape::Node(node) => node,
                Shape::Graph(Some(name), _) => return self.nodes.extend([*name]),
                _ => return,
            };
            self.nodes.extend(self.names.terms.is_blank(node.subject).then_some(node.subject));
            let key = (node.graph, node.subject);
            if !subjects.contains(&key) || node.is_closed {
                return;
            } else if is_reference(part, node) {
                let is_fit = matches!(root.shape, Shape::Node(_)) && !self.displaces(part);
                return references.extend(is_fit.then_some((key, start)));
            }
            let mut links = node.parts.iter().flat_map(leaves).flat_map(|value| &value.links);
            let has_property = links.any(|link| properties.contains(&link.triple[..2]));
            if has_property && settled.insert(key) || !self.hosts.contains_key(&key) {
                self.hosts.insert(key, start);
            }
        });
        references.into_iter().for_each(|(key, start)| _ = self.hosts.entry(key).or_insert(start));
    }
}
