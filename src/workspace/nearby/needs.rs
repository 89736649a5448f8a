//! What a request needs of a store, judged from the part that has been read.

use oxrdf::NamedNode;
use rustc_hash::FxHashSet;

use super::Work;
use crate::deletion::{Holdings, Missing, Seeds};
use crate::document::{Change, Quad, TripleKind};
use crate::error::{Error, Result};
use crate::model::vocab::*;
use crate::model::{Ontology, Term, TermRef, Terms};
use crate::sparql::Asked;
use crate::store::{Lookup, Neighbourhood};
use crate::workspace::state::State;
use crate::workspace::update::{Named, triple_kinds};

/// Subject, predicate, object and graph, where they are given.
type Pattern = [Option<Term>; 4];

#[derive(Debug)]
pub(super) enum Needs {
    /// The part is enough.
    Nothing,
    /// The part is enough, unless a name is unknown only because its uses have not all been read.
    Names,
    Lookups(Vec<Lookup>),
    BlankTriples,
    Everything(&'static str),
}

/// None if only the triples with blank nodes or triple terms can match.
fn lookup(terms: &Terms, pattern @ [subject, predicate, object, graph]: Pattern) -> Option<Lookup> {
    let is_unnamed =
        |term| terms.is_blank(term) || terms.is_triple(term) || (PART_SUBJECT..=PART_OBJECT).contains(&term);
    if pattern.into_iter().flatten().any(is_unnamed) {
        return None;
    }
    let name = |term: Option<Term>| {
        Some(NamedNode::new_unchecked(terms.text(term.filter(|&own| terms.is_iri(own))?)))
    };
    let mut lookup = Lookup::new(name(subject), name(predicate), name(object));
    if lookup.subject.is_none() && lookup.object.is_none() {
        lookup.graph = name(graph);
        // Values match by value, and every spelling of a text has its longest plain word.
        if let Some(TermRef::Typed(text, XSD_STRING) | TermRef::Tagged(text, _)) =
            object.map(|own| terms.get(own))
        {
            let words =
                text.split(|c: char| c.is_whitespace()).filter(|word| word.is_ascii() && !word.is_empty());
            lookup.containing = words.max_by_key(|word| word.len()).map(String::from);
        }
    }
    Some(lookup)
}

fn is_read(part: &Neighbourhood, terms: &Terms, pattern: Pattern) -> bool {
    pattern[0].is_some_and(|subject| terms.is_literal(subject))
        || lookup(terms, pattern).map_or(part.has_blank_triples(), |lookup| part.has(&lookup))
}

fn unread(part: &Neighbourhood, terms: &Terms, mut patterns: Vec<Pattern>) -> Option<Needs> {
    patterns.retain(|&pattern| !is_read(part, terms, pattern));
    let lookups: Option<Vec<Lookup>> = patterns.iter().map(|&pattern| lookup(terms, pattern)).collect();
    Some(match lookups {
        _ if patterns.is_empty() => return None,
        None => Needs::BlankTriples,
        Some(lookups) if lookups.contains(&Lookup::default()) => {
            Needs::Everything("a pattern matches every triple")
        }
        Some(lookups) => Needs::Lookups(lookups),
    })
}

/// The told matches of a pattern, and any use of a name in it that may be an individual's.
fn with_names(
    ontology: &Ontology,
    pattern @ [subject, predicate, object, _]: Pattern,
    patterns: &mut Vec<Pattern>,
) {
    patterns.push(pattern);
    let signature = &ontology.signature;
    let is_in = |names: &[Term], name| names.binary_search(&name).is_ok();
    let links = predicate.is_none_or(|own| own == OWL_SAME_AS || is_in(&signature.object_properties, own));
    let describes =
        links || predicate.is_some_and(|own| own == RDF_TYPE || is_in(&signature.data_properties, own));
    for name in subject.filter(|_| describes).into_iter().chain(object.filter(|_| links)) {
        if ontology.symbols.terms.is_iri(name) && !is_in(&signature.individuals, name) {
            patterns.extend([[Some(name), None, None, None], [None, None, Some(name), None]]);
        }
    }
}

impl State {
    /// The state stays as it is.
    pub(super) fn needs(&mut self, work: Work<'_>, part: &Neighbourhood) -> Result<Needs> {
        let (mut named, mut seeds) = (Named::default(), Seeds::default());
        self.asked = Some(Asked::default());
        let rehearsed = match work {
            Work::Plan(request) => self.rehearse(request, &mut named),
            Work::Explain(texts) => self.assertions(texts).map(|targets| named.targets = targets),
        };
        let asked = self.asked.take().unwrap_or_default().into_patterns(&mut self.ontology.symbols.terms);
        self.control.check()?;
        if let Work::Plan(request) = work {
            (seeds.operator, seeds.aliases) = (Some(request.options.operator), request.options.aliases);
            seeds.forget_targets = request.options.forget_targets;
        }

        let (Self { ontology, .. }, mut patterns) = (&*self, Vec::new());
        for (pattern @ [subject, predicate, object, _], is_entailed) in asked {
            patterns.push(pattern);
            if is_entailed {
                with_names(ontology, pattern, &mut patterns);
                seeds.matches.push([subject, predicate, object]);
            }
        }
        for &Quad { triple: [subject, predicate, object], .. } in named.deleted.iter().chain(&named.inserted)
        {
            with_names(ontology, [Some(subject), Some(predicate), Some(object), None], &mut patterns);
        }
        patterns.extend(named.graphs.iter().map(|&graph| [None, None, None, graph]));
        for &name in &named.renamed {
            patterns.extend((0..4).map(|place| std::array::from_fn(|own| (own == place).then_some(name))));
        }
        if let Some(cause) = self.obstacle(&named) {
            return Ok(Needs::Everything(cause));
        } else if let Some(needs) = unread(part, &self.ontology.symbols.terms, patterns) {
            return Ok(needs);
        }

        let mut insertions = Change::default();
        named.inserted.iter().for_each(|&quad| insertions.insert(self.document.table(), quad));
        let before: FxHashSet<_> = self.ontology.stated().map(|(id, _)| id).collect();
        match self.apply(&insertions) {
            Err(Error::Input(_)) => return Ok(Needs::Everything("the request changes metaproperties")),
            applied => applied?,
        }
        seeds.varying.extend(self.ontology.stated().map(|(id, _)| id).filter(|id| !before.contains(id)));
        seeds.inserted.clone_from(&seeds.varying);
        seeds.has_insertions = !seeds.varying.is_empty();
        let missing = self.missing(named, seeds, part);
        self.revert(&insertions);
        let patterns = match missing {
            Ok(Missing::Everything(cause)) => return Ok(Needs::Everything(cause)),
            Ok(Missing::Patterns(patterns)) => {
                patterns.into_iter().map(|[s, p, o]| [s, p, o, None]).collect()
            }
            // The plan itself fails in the same way.
            Err(Error::Input(_)) => Vec::new(),
            Err(error) => return Err(error),
        };
        let terms = &self.ontology.symbols.terms;
        if let Some(needs) = unread(part, terms, patterns).or_else(|| unread(part, terms, self.labels())) {
            return Ok(needs);
        }
        Ok(if matches!(rehearsed, Err(Error::Input(_))) { Needs::Names } else { Needs::Nothing })
    }

    /// What cannot be judged with all insertions made and no deletion.
    fn obstacle(&self, named: &Named) -> Option<&'static str> {
        let (terms, edited) = (
            &self.ontology.symbols.terms,
            FxHashSet::from_iter(named.deleted.iter().map(|quad| quad.triple[0])),
        );
        let edits_structure = |&Quad { triple: [subject, predicate, _], .. }: &Quad| {
            edited.contains(&subject) && crate::document::is_structural(predicate)
        };
        let is_datatype = |&name: &Term| {
            terms.ids().any(|own| matches!(terms.get(own), TermRef::Typed(_, datatype) if datatype == name))
        };
        if named.inserted.iter().any(edits_structure) {
            Some("the request edits a list, a reification or a class expression")
        } else {
            named
                .renamed
                .iter()
                .any(|name| is_datatype(name) || self.document.is_datatype(terms, *name))
                .then_some("no pattern finds the literals of a datatype")
        }
    }

    /// The state has the insertions.
    fn missing(&mut self, named: Named, mut seeds: Seeds, part: &Neighbourhood) -> Result<Missing> {
        let Named { mut targets, kept, forgotten, deleted, operations, .. } = named;
        for kind in triple_kinds(&self.document, &mut self.ontology, &deleted, |_| true) {
            if let TripleKind::Assertions(own) = kind {
                targets.extend(own);
            }
        }
        let listing = deleted.iter().filter(|quad| Holdings::reads(&self.ontology, quad.triple[1]));
        seeds.released.extend(listing.flat_map(|quad| [quad.triple[0], quad.triple[2]]));
        seeds.released.retain(|&own| own != RDF_NIL && !self.ontology.symbols.terms.is_literal(own));
        targets.retain(|&target| self.has_names_of(target));
        let Self { document, ontology, engine, metaproperties, .. } = self;
        seeds.varying.extend(targets.iter().filter_map(|&target| document.stated_id(ontology, target)));
        seeds.has_later_states = seeds.has_insertions || operations > 1;
        (seeds.targets, seeds.questions, seeds.forgotten) = (targets, kept, forgotten);
        let terms = &ontology.symbols.terms;
        engine.missing(document, ontology, metaproperties, &seeds, |[s, p, o]| {
            is_read(part, terms, [s, p, o, None])
        })
    }

    /// The labels of all that an answer can name, if it is to show them.
    fn labels(&self) -> Vec<Pattern> {
        let Ontology { signature, symbols, .. } = &self.ontology;
        let lists = [
            &signature.classes,
            &signature.object_properties,
            &signature.data_properties,
            &signature.individuals,
        ];
        let names = lists
            .into_iter()
            .flatten()
            .filter(|&&name| self.options.labels.is_some() && symbols.terms.is_iri(name));
        names.map(|&name| [Some(name), Some(RDFS_LABEL), None, None]).collect()
    }
}
