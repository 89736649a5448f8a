//! The shapes that a workspace was opened with, and their results as plain data.

use indexmap::IndexSet;

use super::data::{self, ShapeViolation, Subject, TermValue};
use super::draft::Draft;
use super::export::Exporter;
use super::options::LoadOptions;
use super::state::State;
use crate::control::Control;
use crate::document::{self, Document, Inputs, Table, Triple, local_name, printable};
use crate::error::{Error, Result};
use crate::model::vocab::{RDF_TYPE, RDFS_SUB_CLASS_OF};
use crate::model::{Ontology, Term, TermRef, Terms};
use crate::naming::Names;
use crate::shapes::{Constraint, Failure, Graph, Path, SH, Shapes, ValidationResult};

/// A message lists this many names or results.
const LISTED: usize = 3;

/// The shapes graph. It is read once, and no update changes it.
pub(crate) struct ShapeFiles {
    pub shapes: Shapes,
    pub inputs: Inputs,
    pub warnings: Vec<String>,
    /// Its missing imports, and that it has no target.
    pub gaps: Vec<String>,
}

impl ShapeFiles {
    pub(super) fn load(
        document: &Document,
        ontology: &mut Ontology,
        options: &LoadOptions,
        control: &Control,
    ) -> Result<Option<Self>> {
        if options.shapes.is_empty() {
            return Ok(None);
        }
        let (terms, known) = (&mut ontology.symbols.terms, &ontology.gaps);
        let document::Apart { table, inputs, mut warnings, mut gaps } =
            document::load_apart(&options.shapes, &options.catalogs, &options.defaults()?, terms, control)?;
        // The knowledge base may import the same file, under another path.
        let cause = |gap: &str| gap.split_once(": ").map(|(_, cause)| cause.to_owned());
        gaps.retain(|gap| known.iter().all(|own| cause(own) != cause(gap)));
        let files = Vec::from_iter(options.shapes.iter().map(|path| path.display().to_string())).join(", ");
        let (files, data) = (printable(&files), stated(document, document.table()));
        let shapes = Shapes::read(&Graph::new([&table]), terms).map_err(|error| error.at(&files))?;
        if shapes.iter().all(|(_, shape)| shape.targets.is_empty()) {
            gaps.push(format!("{files}: no shape has a target, so nothing is validated"));
        }
        let is_missed = |&[sub, _, sup]: &Triple| {
            terms.is_iri(sup)
                && data.subjects(RDF_TYPE, sub).next().is_some()
                && !data.superclasses(sub).contains(&sup)
        };
        if table.matching([None, Some(RDFS_SUB_CLASS_OF), None]).any(|triple| is_missed(&triple)) {
            warnings.push(format!(
                "{files}: its rdfs:subClassOf triples do not count, since SHACL takes them from the data; add it with --with too"
            ));
        }
        Ok(Some(Self { shapes, inputs, warnings, gaps }))
    }

    /// The missing imports, and the constraints that apply to a graph and are not evaluated.
    fn gaps_in(&self, graph: &Graph<'_>, names: Names<'_>) -> Vec<String> {
        let unevaluated = self.shapes.unevaluated(graph).into_iter().map(|(what, shapes)| {
            let name = |id| self.shapes[id].name.map_or("one without a name".into(), |name| names.node(name));
            let shapes = Vec::from_iter(IndexSet::<_>::from_iter(shapes.into_iter().map(name)));
            let noun = if shapes.len() == 1 { "shape" } else { "shapes" };
            format!("{} is not evaluated, in the {noun} {}", printable(what), listed(&shapes, ", "))
        });
        self.gaps.iter().cloned().chain(unevaluated).collect()
    }
}

/// The stated triples of all files, with `own` for those that can change.
pub(crate) fn stated<'a>(document: &'a Document, own: &'a Table) -> Graph<'a> {
    Graph::new([own].into_iter().chain(document.other_tables()))
}

fn listed(items: &[impl ToString], separator: &str) -> String {
    let first = Vec::from_iter(items.iter().take(LISTED).map(ToString::to_string)).join(separator);
    match items.len().saturating_sub(LISTED) {
        0 => first,
        more => format!("{first}{separator}and {more} more"),
    }
}

impl State {
    /// All results, or None without shapes. It adds to the gaps.
    pub(super) fn validate(&mut self, gaps: &mut Vec<String>) -> Result<Option<Vec<ShapeViolation>>> {
        let (Some(files), control) = (self.shapes.clone(), self.control.clone()) else { return Ok(None) };
        control.begin("shapes");
        let language = self.options.labels.clone();
        let names = self.names();
        let graph = stated(names.document, names.document.table());
        let results = files.shapes.validate(&graph, &names.ontology.symbols.terms, &control)?;
        let own = files.gaps_in(&graph, names);
        let found = export(&mut Exporter::new(names), &files.shapes, &results, language.as_deref());
        gaps.extend(self.unless_strict(own)?);
        Ok(Some(found))
    }
}

impl Draft {
    /// The results that the whole change brings about, or None without shapes.
    pub(super) fn validate(
        &mut self,
        state: &mut State,
        keep_valid: bool,
        subject: &Subject,
    ) -> Result<Option<Vec<ShapeViolation>>> {
        let (Some(files), control) = (state.shapes.clone(), state.control.clone()) else { return Ok(None) };
        if self.change.is_empty() {
            return Ok(Some(Vec::new()));
        }
        control.begin("shapes");
        let (table, language, names) = (self.table_after(), state.options.labels.clone(), state.names());
        let [before, after] = [&self.base, &table].map(|own| stated(names.document, own));
        let changed =
            Vec::from_iter(self.change.removed().iter().chain(self.change.added()).map(|quad| quad.triple));
        let terms = &names.ontology.symbols.terms;
        let results = files.shapes.new_results(
            [&before, &after],
            &changed,
            renamed(subject, terms),
            terms,
            &control,
        )?;
        let gaps = files.gaps_in(&after, names);
        let found =
            self.export(state, |exporter, _| export(exporter, &files.shapes, &results, language.as_deref()));
        let severe = Vec::from_iter(found.iter().filter(|violation| violation.is_severe()));
        if keep_valid && !severe.is_empty() {
            return Err(Error::Impossible(format!(
                "the plan would break the shapes: {}",
                listed(&severe, "; ")
            )));
        }
        self.gaps.add_of_shapes(state.unless_strict(gaps)?);
        Ok(Some(found))
    }
}

/// The old and the new name, if the request is a renaming.
fn renamed(subject: &Subject, terms: &Terms) -> Option<[Term; 2]> {
    let Subject::Replacement { old, new, is_renaming: true } = subject else { return None };
    Some([old.id_in(terms)?, new.id_in(terms)?])
}

impl data::Term {
    /// The id of an IRI or a blank node.
    pub(super) fn id_in(&self, terms: &Terms) -> Option<Term> {
        terms.find(match self.value() {
            TermValue::Blank(label) => TermRef::Blank(label),
            _ => TermRef::Iri(self.iri()?),
        })
    }
}

/// Those of the severity `sh:Violation` come first.
fn export(
    exporter: &mut Exporter<'_>,
    shapes: &Shapes,
    results: &[ValidationResult],
    language: Option<&str>,
) -> Vec<ShapeViolation> {
    let (names, terms) = (exporter.names, &exporter.names.ontology.symbols.terms);
    let rank = |message: &Term| match terms.get(*message) {
        TermRef::Tagged(_, tag) if language.is_some_and(|own| own.eq_ignore_ascii_case(tag)) => 0,
        TermRef::Tagged(_, tag) if tag.starts_with("en") => 2,
        TermRef::Tagged(..) => 3,
        _ => 1,
    };
    let mut found = Vec::from_iter(results.iter().map(|result| {
        let (shape, Failure { value, property, .. }) = (&shapes[result.shape], result.failure);
        let constraint = &shape.constraints[result.constraint];
        let predicate = if let Some(Path::Predicate(own)) = shape.path { Some(own) } else { None };
        ShapeViolation {
            focus: exporter.node(result.focus),
            severity: shape.severity.map_or_else(|| format!("{SH}Violation"), |own| terms.text(own).into()),
            constraint: format!("{SH}{}ConstraintComponent", constraint.component()),
            shape: shape.name.map(|name| exporter.node(name)),
            property: property.or(predicate).map(|own| exporter.node(own)),
            value: value.map(|own| exporter.node(own)),
            message: shape.messages.iter().copied().min_by_key(rank).map(|own| terms.text(own).into()),
            reason: reason(names, shapes, result),
        }
    }));
    found.sort_by_key(|violation| !violation.is_severe());
    found
}

/// `s1 has no fits value, but needs at least 1`.
fn reason(names: Names<'_>, shapes: &Shapes, result: &ValidationResult) -> String {
    let (shape, Failure { value, property, count }) = (&shapes[result.shape], result.failure);
    let name = |term| names.node(term).into_owned();
    let (focus, path) = (name(result.focus), shape.path.as_ref().map(|path| path.spelt(&name)));
    let (value, noun) = (
        value.map(name).unwrap_or_default(),
        path.as_ref().map_or("value".into(), |path| format!("{path} value")),
    );
    let has = match count.unwrap_or(0) {
        0 => format!("{focus} has no {noun}"),
        1 => format!("{focus} has 1 {noun}"),
        count => format!("{focus} has {count} {noun}s"),
    };
    let inner = |id| match (&shapes[id].constraints[..], shapes[id].name) {
        (_, Some(own)) if Some(own) != shape.name => format!("the shape {}", name(own)),
        (&[Constraint::Class(class)], _) => format!("the class {}", name(class)),
        _ => "the nested shape".into(),
    };
    let fault = match shape.constraints[result.constraint] {
        Constraint::MinCount(min) => return format!("{has}, but needs at least {min}"),
        Constraint::MaxCount(max) => return format!("{has}, but may have at most {max}"),
        Constraint::QualifiedMinCount(ref own) => {
            return format!("{has} of {}, but needs at least {}", inner(own.shape), own.count);
        }
        Constraint::QualifiedMaxCount(ref own) => {
            return format!("{has} of {}, but may have at most {}", inner(own.shape), own.count);
        }
        Constraint::HasValue(own) if path.is_some() => {
            return format!("{focus} lacks the {noun} {}", name(own));
        }
        Constraint::UniqueLang => return format!("{focus} has several {noun}s in one language"),
        Constraint::Equals(other) => {
            return format!("the {noun}s of {focus} differ from its {} values in {value}", name(other));
        }
        Constraint::Closed(_) => {
            let holder = if path.is_some() { format!("a {noun} of {focus}") } else { focus };
            return format!(
                "{holder} has the {} value {value}, but the shape is closed",
                property.map(name).unwrap_or_default()
            );
        }
        Constraint::HasValue(own) => format!("is not {}", name(own)),
        Constraint::Class(class) => format!("is no {}", name(class)),
        Constraint::Datatype(datatype) => format!("is no well-formed {}", name(datatype)),
        Constraint::NodeKind(kind) => {
            format!("is no {}", local_name(names.ontology.symbols.terms.text(kind)))
        }
        Constraint::MinExclusive(bound) => format!("is not above {}", name(bound)),
        Constraint::MinInclusive(bound) => format!("is not at least {}", name(bound)),
        Constraint::MaxExclusive(bound) => format!("is not below {}", name(bound)),
        Constraint::MaxInclusive(bound) => format!("is not at most {}", name(bound)),
        Constraint::MinLength(min) => format!("is no text of at least {min} characters"),
        Constraint::MaxLength(max) => format!("is no text of at most {max} characters"),
        Constraint::Pattern(pattern, _) => format!("does not match {}", name(pattern)),
        Constraint::LanguageIn(_) => "is in none of the allowed languages".into(),
        Constraint::In(_) => "is none of the allowed values".into(),
        Constraint::Disjoint(other) => format!("is also its {} value", name(other)),
        Constraint::LessThan(other) => format!("is not below each of its {} values", name(other)),
        Constraint::LessThanOrEquals(other) => format!("is not at most each of its {} values", name(other)),
        Constraint::Not(id) => format!("conforms to {}, but must not", inner(id)),
        Constraint::Node(id) | Constraint::Property(id) => format!("does not conform to {}", inner(id)),
        Constraint::And(_) => "does not conform to all shapes of sh:and".into(),
        Constraint::Or(_) => "conforms to no shape of sh:or".into(),
        Constraint::Xone(_) => "does not conform to exactly one shape of sh:xone".into(),
        Constraint::Unevaluated(_) => "is not validated".into(),
    };
    if path.is_some() {
        format!("{focus} has the {noun} {value}, which {fault}")
    } else {
        format!("{focus} {fault}")
    }
}
