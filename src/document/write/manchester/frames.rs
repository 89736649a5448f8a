//! Axioms of functional syntax, sorted into frames.

use indexmap::IndexMap;

use super::printer::{Printer, roles};
use crate::document::XSD;
use crate::document::fault::{Fault, FileResult};
use crate::document::map::{Role, is_reserved};
use crate::document::read::manchester::frame_of;
use crate::document::tree::{self, Atom, Dialect, Node};
use crate::document::write::Job;
use crate::model::TermRef;

pub(super) struct Sheet<'a> {
    job: Job<'a>,
    printer: Printer<'a>,
    pub imports: Vec<String>,
    /// Those of the ontology.
    annotations: Vec<String>,
    /// The clauses about each IRI or blank node.
    frames: IndexMap<(Role, String), Vec<String>>,
    /// Axioms that belong to no frame.
    others: Vec<String>,
}

fn is_named(node: &Node<'_>) -> bool {
    node.call().is_none()
}

impl<'a> Sheet<'a> {
    /// The axioms have full IRIs.
    pub fn new<'t>(
        job: Job<'a>,
        prefixes: &'a [(String, String)],
        axioms: impl Iterator<Item = &'t str>,
    ) -> FileResult<Self> {
        let (printer, frames) = (Printer::new(prefixes), IndexMap::new());
        let mut sheet =
            Self { job, printer, imports: Vec::new(), annotations: Vec::new(), frames, others: Vec::new() };
        // Annotations come last, when it is known what their subjects are.
        let (notes, logical): (Vec<_>, Vec<_>) =
            axioms.partition(|text| text.starts_with("AnnotationAssertion"));
        for axiom in logical.into_iter().chain(notes) {
            job.control().check()?;
            let nodes = tree::parse(axiom, Dialect::File).unwrap_or_default();
            nodes.first().and_then(|node| sheet.add(node)).ok_or_else(|| {
                Fault::Unfit(format!("Manchester syntax, as Protégé reads it, has no form for {axiom}"))
            })?;
        }
        for (role, iri) in std::mem::take(&mut sheet.printer.used) {
            let is_known = match role {
                Role::Datatype => iri.starts_with(XSD),
                Role::Class | Role::Annotation => is_reserved(&iri),
                _ => false,
            };
            if !is_known {
                sheet.frames.entry((role, iri)).or_default();
            }
        }
        Ok(sheet)
    }

    /// The lines that must stand between the imports and the first frame. After a frame, the OWL API
    /// would add its subject to a list of `DisjointClasses:` or `DifferentIndividuals:`.
    pub fn preamble(&self) -> impl Iterator<Item = &String> {
        self.annotations.iter().chain(&self.others)
    }

    /// Takes the clauses for the frame that a text has already, each as its keyword and its item.
    pub fn take_frame(&mut self, declaration: &str) -> Vec<(String, String)> {
        let key = || {
            let (entity, name) =
                declaration.strip_prefix("Declaration(")?.strip_suffix(">))")?.split_once("(<")?;
            Some((Role::ENTITIES.into_iter().find(|&(_, keyword, _)| keyword == entity)?.0, name.to_owned()))
        };
        let clauses = key().and_then(|key| self.frames.get_mut(&key)).map(std::mem::take).unwrap_or_default();
        let parts = clauses.iter().filter_map(|clause| clause.split_once(": "));
        parts.map(|(keyword, item)| (keyword.into(), item.into())).collect()
    }

    /// Each comes after a blank line. One that only repeats a declaration that the file has is left out.
    pub fn frames(&self, newline: &str, is_declared: impl Fn(&str) -> bool) -> String {
        let mut text = String::new();
        for (role, entity, _) in Role::ENTITIES {
            for ((_, name), clauses) in self.frames.iter().filter(|((kind, _), _)| *kind == role) {
                if clauses.is_empty() && is_declared(&format!("Declaration({entity}(<{name}>))")) {
                    continue;
                }
                let name = if name.starts_with("_:") { name.clone() } else { self.printer.name(name) };
                text += &format!("{newline}{}: {name}{newline}", frame_of(role));
                text.extend(clauses.iter().flat_map(|clause| ["    ", clause, newline]));
            }
        }
        text
    }

    fn frame(&mut self, role: Role, subject: &Node<'_>) -> Option<&mut Vec<String>> {
        let (Atom::Iri(name) | Atom::Word(name)) = subject.atom else { return None };
        is_named(subject).then(|| self.frames.entry((role, name.into())).or_default())
    }

    fn add(&mut self, axiom: &Node<'_>) -> Option<()> {
        let (keyword, arguments) = axiom.call()?;
        let (notes, arguments) =
            arguments.split_at(arguments.iter().take_while(|node| node.is_call("Annotation")).count());
        let notes = self.printer.annotations(notes)?;
        match (keyword, arguments) {
            ("Declaration" | "DLSafeRule" | "DatatypeDefinition", _) if !notes.is_empty() => return None,
            ("Import", [iri]) => self.imports.push(format!("Import: {}", self.printer.unabbreviated(iri)?)),
            ("Annotation", [property, value]) => {
                self.annotations.push(format!("Annotations: {notes}{}", self.printer.entry(property, value)?))
            }
            ("Declaration", [entity]) => {
                let (kind, [name]) = entity.call()? else { return None };
                let (role, ..) = Role::ENTITIES.into_iter().find(|&(_, keyword, _)| keyword == kind)?;
                self.frame(role, name)?;
            }
            ("DLSafeRule", [body, head]) => {
                let mut atoms = |side: &Node<'_>| self.printer.terms(side.call()?.1, Role::Individual, ", ");
                let rule = format!("Rule: {} -> {}", atoms(body)?, atoms(head)?);
                self.others.push(rule);
            }
            _ => match symmetric(keyword) {
                Some((role, own, clause)) => self.add_symmetric(role, [own, clause], &notes, arguments)?,
                None => {
                    let (role, subject, clause, item) = self.clause(keyword, arguments)?;
                    self.frame(role, subject)?.push(format!("{clause}: {notes}{item}"));
                }
            },
        }
        Some(())
    }

    /// A pair goes into the frame of a named member, and anything else under a keyword of its own.
    fn add_symmetric(
        &mut self,
        role: Role,
        [own, clause]: [&str; 2],
        notes: &str,
        members: &[Node<'_>],
    ) -> Option<()> {
        match members {
            [subject, other] | [other, subject] if is_named(subject) => {
                let item = self.printer.term(other, role)?;
                self.frame(role, subject)?.push(format!("{clause}: {notes}{item}"));
            }
            _ if own.is_empty() => return None,
            _ => self.others.push(format!("{own}: {notes}{}", self.printer.terms(members, role, ", ")?)),
        }
        Some(())
    }

    /// The kind and the subject of an axiom's frame, and the keyword and the item of its clause.
    fn clause<'n, 't>(
        &mut self,
        keyword: &str,
        arguments: &'n [Node<'t>],
    ) -> Option<(Role, &'n Node<'t>, &'static str, String)> {
        let (printer, (role, part)) = (&mut self.printer, roles(keyword));
        let (class, individual, note) = (Role::Class, Role::Individual, Role::Annotation);
        Some(match (keyword, arguments) {
            ("SubClassOf", [sub, sup]) if is_named(sub) => {
                (class, sub, "SubClassOf", printer.term(sup, class)?)
            }
            ("SubClassOf", [sub, sup]) => (class, sup, "SuperClassOf", printer.term(sub, class)?),
            ("DisjointUnion", [whole, parts @ ..]) => {
                (class, whole, "DisjointUnionOf", printer.terms(parts, class, ", ")?)
            }
            ("HasKey", [owner, objects, data]) => {
                let objects = printer.terms(objects.call()?.1, Role::Object, ", ")?;
                let data = printer.terms(data.call()?.1, Role::Data, ", ")?;
                (class, owner, "HasKey", format!("{objects}, {data}").trim_matches([',', ' ']).into())
            }
            ("SubObjectPropertyOf", [chain, sup]) if chain.is_call("ObjectPropertyChain") => {
                (role, sup, "SubPropertyChain", printer.terms(chain.call()?.1, role, " o ")?)
            }
            ("SubObjectPropertyOf" | "SubDataPropertyOf", [sub, sup]) => {
                (role, sub, "SubPropertyOf", printer.term(sup, role)?)
            }
            ("ObjectPropertyDomain" | "DataPropertyDomain", [p, domain]) => {
                (role, p, "Domain", printer.term(domain, class)?)
            }
            ("ObjectPropertyRange" | "DataPropertyRange", [p, range]) => {
                (role, p, "Range", printer.term(range, part)?)
            }
            ("SubAnnotationPropertyOf", [sub, sup]) => (note, sub, "SubPropertyOf", printer.term(sup, note)?),
            ("AnnotationPropertyDomain", [p, iri]) => (note, p, "Domain", printer.unabbreviated(iri)?),
            ("AnnotationPropertyRange", [p, iri]) => (note, p, "Range", printer.unabbreviated(iri)?),
            ("DatatypeDefinition", [name, range]) => (part, name, "EquivalentTo", printer.term(range, part)?),
            ("ClassAssertion", [kind, member]) => (individual, member, "Types", printer.term(kind, class)?),
            ("AnnotationAssertion", [property, subject, value]) => {
                let entry = printer.entry(property, value)?;
                (self.role_of(subject)?, subject, "Annotations", entry)
            }
            (_, [property, subject, value]) if keyword.ends_with("PropertyAssertion") => {
                let sign = if keyword.starts_with("Negative") { "not " } else { "" };
                let (property, value) = (printer.term(property, role)?, printer.term(value, individual)?);
                (individual, subject, "Facts", format!("{sign}{property} {value}"))
            }
            (_, [property]) => {
                let name = keyword.strip_suffix("ObjectProperty").or(keyword.strip_suffix("DataProperty"))?;
                (role, property, "Characteristics", name.into())
            }
            _ => return None,
        })
    }

    /// The kind of frame that takes the annotations of a name.
    fn role_of(&self, subject: &Node<'_>) -> Option<Role> {
        let Atom::Iri(iri) = subject.atom else { return Some(Role::Individual) };
        let (term, kinds) = (self.job.terms().find(TermRef::Iri(iri))?, &self.job.document.provenance.kinds);
        let is_new = |role| {
            let key = (role, iri.to_owned());
            self.frames.contains_key(&key) || self.printer.used.contains(&key)
        };
        Role::ENTITIES.into_iter().map(|(role, ..)| role).find(|&role| kinds.has(term, role) || is_new(role))
    }
}

/// For an axiom whose members have no order: their kind, its own keyword if any, and that of a clause.
fn symmetric(keyword: &str) -> Option<(Role, &'static str, &'static str)> {
    let (role, _) = roles(keyword);
    Some(match keyword {
        "EquivalentClasses" => (Role::Class, "EquivalentClasses", "EquivalentTo"),
        "DisjointClasses" => (Role::Class, "DisjointClasses", "DisjointWith"),
        "EquivalentObjectProperties" | "EquivalentDataProperties" => {
            (role, "EquivalentProperties", "EquivalentTo")
        }
        "DisjointObjectProperties" | "DisjointDataProperties" => (role, "DisjointProperties", "DisjointWith"),
        "InverseObjectProperties" => (role, "", "InverseOf"),
        "SameIndividual" => (Role::Individual, "SameIndividual", "SameAs"),
        "DifferentIndividuals" => (Role::Individual, "DifferentIndividuals", "DifferentFrom"),
        _ => return None,
    })
}
