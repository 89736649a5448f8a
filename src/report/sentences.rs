//! Causes, violations and notices as sentences for a reader who knows no logic.

use super::Length;
use crate::document::printable;
use crate::workspace::{
    Assertion, Cause, Dependency, Evidence, Expression, Forgetting, Notice, Quad, Step, Subject, Term,
    Violation,
};

const RDF_TYPE: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
const RDFS_LITERAL: &str = "http://www.w3.org/2000/01/rdf-schema#Literal";

/// `200,001`.
pub(super) fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 fact` or `2 facts`.
pub(super) fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Whether a name ends in a preposition and does not begin like `isPartOf` or `belongsTo`.
fn lacks_verb(name: &str) -> bool {
    let is_boundary = |c: char| c.is_uppercase() || "_- ".contains(c);
    let (Some(first), Some(last)) = (name.find(is_boundary), name.rfind(is_boundary)) else { return false };
    let (first, last) = (&name[..first], name[last..].trim_start_matches(['_', '-', ' ']));
    let prepositions = ["of", "by", "to", "in", "on", "at", "for", "with", "from"];
    prepositions.iter().any(|word| word.eq_ignore_ascii_case(last))
        && !(first.ends_with('s') || ["", "can", "may", "must", "had"].contains(&first))
}

/// `a Manifold` or `an ExhaustPipe`.
pub(super) fn instance(class: &Expression) -> String {
    let vowel =
        class.name().trim_start_matches('\'').starts_with(|c: char| "aeio".contains(c.to_ascii_lowercase()));
    [if vowel { "an " } else { "a " }, class.name()].concat()
}

/// A property as the verb of a sentence: `hasPart`, but `is partOf`.
fn verb(property: &Term) -> String {
    [if lacks_verb(property.name().trim_matches('\'')) { "is " } else { "" }, property.name()].concat()
}

/// `isConnectedTo no PetrolEngine`, with `amount` in the place of "no".
fn link(Dependency { depends_on, via, is_inverse, is_data, .. }: &Dependency, amount: &str) -> String {
    let kind = depends_on.name();
    match (is_data, is_inverse) {
        (true, _) if depends_on.iri() == Some(RDFS_LITERAL) => format!("has {amount} {} value", via.name()),
        (true, _) => format!("has {amount} {} value ({kind})", via.name()),
        (false, true) => format!("{amount} {kind} {} it", verb(via)),
        (false, false) => [&verb(via), " ", amount, " ", kind].concat(),
    }
}

/// `isConnectedTo` or `inverse hasPart`.
pub(super) fn via(dependency: &Dependency) -> String {
    [if dependency.is_inverse { "inverse " } else { "" }, dependency.via.name()].concat()
}

/// `Manifold depends on PetrolEngine via isConnectedTo`.
pub(super) fn dependency(own @ Dependency { dependent, depends_on, at_least, .. }: &Dependency) -> String {
    let amount = if *at_least > 1 { format!("at least {at_least} ") } else { String::new() };
    format!("{} depends on {amount}{} via {}", dependent.name(), depends_on.name(), via(own))
}

/// A violation as a state of affairs.
pub(super) fn violation(Violation { dependency, individual, witnesses }: &Violation) -> String {
    let amount = if *witnesses == 0 { "no".into() } else { format!("only {witnesses}") };
    let needed =
        if dependency.at_least > 1 { format!(" (it needs {})", dependency.at_least) } else { String::new() };
    format!(
        "{} is {} but {}{needed}",
        individual.name(),
        instance(&dependency.dependent),
        link(dependency, &amount)
    )
}

/// A violation as the effect of an earlier step.
fn new_violation(Violation { dependency, individual, witnesses }: &Violation) -> String {
    let loss = match witnesses {
        1.. => format!(
            "now {} (it needs {})",
            link(dependency, &format!("only {witnesses}")),
            dependency.at_least
        ),
        0 if dependency.is_inverse => format!("{} any more", link(dependency, "no")),
        0 => ["no longer ", &link(dependency, "any")].concat(),
    };
    let (start, rest) = [("no longer is ", "is no longer "), ("now is ", "is now ")]
        .into_iter()
        .find_map(|(wrong, right)| Some((right, loss.strip_prefix(wrong)?)))
        .unwrap_or(("", &loss));
    [individual.name(), " is ", &instance(&dependency.dependent), " and ", start, rest].concat()
}

pub(super) fn reason(step: &Step) -> String {
    match &step.cause {
        Cause::Request(target) => format!("you asked to delete {}", target.name()),
        Cause::Withdrawn => "the update takes these statements away".into(),
        Cause::Conflict if step.predates => "the knowledge base contradicts itself".into(),
        Cause::Conflict => "the inserted facts contradict older ones".into(),
        Cause::Violation(own) if step.parent.is_none() => violation(own),
        Cause::Violation(own) => new_violation(own),
        Cause::Forget(individual, why) => forgetting(individual.name(), why),
    }
}

fn forgetting(name: &str, why: &Forgetting) -> String {
    match why {
        Forgetting::Requested => format!("you asked to forget {name}"),
        Forgetting::Replaced(by) => format!("you asked to replace {name} by {}", by.name()),
        Forgetting::RigidClass(class) => {
            [name, " is forgotten: it cannot exist without being ", &instance(class)].concat()
        }
        Forgetting::Orphan(link) => {
            let link = link.as_ref().map(|link| format!(" with {}", link.name())).unwrap_or_default();
            format!("{name} is forgotten: it loses its last owner{link}")
        }
        Forgetting::Part(of) => {
            format!("{name} is forgotten: it has no name, and only {} led to it", of.name())
        }
        Forgetting::Reifier(of) => format!("{name} is forgotten: it is a statement about {}", of.name()),
        Forgetting::Alias(of) => format!("{name} is forgotten: it is another name of {}", of.name()),
    }
}

/// The names of some terms on one line.
pub(super) fn names<'a>(terms: impl IntoIterator<Item = &'a Term>) -> String {
    Length::Summary.inline(&Vec::from_iter(terms), |term| term.name().into())
}

/// `the default graph, <urn:design>`.
pub(super) fn graphs(graphs: &[Option<Term>]) -> String {
    let name = |graph: &Option<Term>| {
        graph.as_ref().map_or("the default graph".into(), |name| printable(&name.to_string()).into_owned())
    };
    graphs.iter().map(name).collect::<Vec<_>>().join(", ")
}

/// What follows a statement in a text: `  [in <urn:design>]` or `  [in pumps.ttl]`.
pub(super) fn places<'a>(own_graphs: &[Option<Term>], files: impl Iterator<Item = &'a str>) -> String {
    let files = Vec::from_iter(files.map(printable)).join(", ");
    match (own_graphs.is_empty(), files.is_empty()) {
        (true, true) => String::new(),
        (true, false) => format!("  [in {files}]"),
        (false, true) => format!("  [in {}]", graphs(own_graphs)),
        (false, false) => format!("  [in {} of {files}]", graphs(own_graphs)),
    }
}

/// `p1 a Pump`, with its graph and its files if it has any.
pub(super) fn quad(Quad { triple: [s, p, o], graph, files }: &Quad) -> String {
    let predicate = if p.iri() == Some(RDF_TYPE) { "a" } else { p.name() };
    let graphs = if graph.is_some() { std::slice::from_ref(graph) } else { &[] };
    format!("{} {predicate} {}{}", s.name(), o.name(), places(graphs, files.iter()))
}

/// `Delete Petrol(superplus) and forget pte`.
pub(super) fn title(subject: &Subject, repairs: bool) -> String {
    let (targets, individuals) = match subject {
        Subject::Update { name, .. } => return format!("Update from {}", printable(name)),
        Subject::Replacement { old, new, is_renaming: true } => {
            return format!("Rename {} to {}", old.name(), new.name());
        }
        Subject::Replacement { old, new, .. } => return format!("Replace {} by {}", old.name(), new.name()),
        Subject::Deletion { targets, triples, individuals } => {
            let targets = Vec::from_iter(targets.iter().map(Assertion::name).chain(triples.iter().map(quad)));
            (Length::Summary.inline(&targets, String::clone), names(individuals))
        }
    };
    match (targets.is_empty(), individuals.is_empty()) {
        (true, true) if repairs => "Repair old faults".into(),
        (true, true) => "Nothing to delete or repair".into(),
        (false, true) => format!("Delete {targets}"),
        (true, false) => format!("Forget {individuals}"),
        (false, false) => format!("Delete {targets} and forget {individuals}"),
    }
}

/// `--choose 1=2,3=1`.
pub(super) fn choose_option(picks: &[(usize, usize)]) -> String {
    let picks = picks.iter().map(|(choice, option)| format!("{}={}", choice + 1, option + 1));
    format!("--choose {}", picks.collect::<Vec<_>>().join(","))
}

/// Why a property seems to be needed.
pub(super) fn evidence(evidence: &Evidence) -> String {
    let shape = |name: &Option<Term>| {
        name.as_ref().map_or("a shape".into(), |name| format!("the shape {}", name.name()))
    };
    match evidence {
        Evidence::MinCount(name) => format!("{} has a minimum count for the property", shape(name)),
        Evidence::Composite(name) => format!("{} marks the property as dash:composite", shape(name)),
        Evidence::Dependence(name) => format!("{} means specific dependence", printable(name)),
        Evidence::Parthood => "the property's name speaks of a part and its whole".into(),
    }
}

pub(super) fn notice(notice: &Notice) -> String {
    match notice {
        Notice::NotEntailed(target) => {
            format!("{} does not hold, so there is nothing to delete for it", target.name())
        }
        Notice::Idle(remark) | Notice::Reading(remark) => printable(remark).into(),
        Notice::Regained(target) => {
            format!("{} is deleted, but follows again with what is inserted", target.name())
        }
        Notice::HoldElsewhere { targets, graphs: others } => format!(
            "{} still {} from {}, so nothing else goes for that",
            Length::Summary.inline(targets, Assertion::name),
            if targets.len() == 1 { "follows" } else { "follow" },
            if others.is_empty() { "the schema".into() } else { graphs(others) },
        ),
        Notice::OrderMatters(operation) => format!(
            "operation {operation} would have matched triples that the reasoning of an earlier one removes; \
             without --stepwise, only the net change of all operations counts"
        ),
        Notice::InsertsLate { operation, individual } => format!(
            "operation {operation} inserts a fact about {}, which loses others to the reasoning of an earlier one; \
             without --stepwise, only the net change of all operations counts",
            individual.name()
        ),
        Notice::StaysDeclared(individual) => format!(
            "{} loses its facts but stays declared, because the schema names it; what the schema says of it still holds",
            individual.name()
        ),
        Notice::Aliases { individual, aliases } => {
            format!(
                "{} is the same as {}, whose facts stay; --aliases forgets every name",
                individual.name(),
                names(aliases)
            )
        }
        Notice::CutLinks { property, evidence: own, individuals } => format!(
            "{} {} a link along {} but {}, though {}; only an annotation makes that cascade, \
             and the suggest command offers one",
            names(individuals),
            if individuals.len() == 1 { "loses" } else { "lose" },
            property.name(),
            if individuals.len() == 1 { "stays" } else { "stay" },
            evidence(own)
        ),
        Notice::Punned(individual) => format!(
            "{} loses its facts, but its annotations stay, since it also names a class, a property or the ontology",
            individual.name()
        ),
        Notice::NamesGraph(individual) => {
            format!(
                "{} is forgotten, but a graph has its name too; DROP GRAPH removes that",
                individual.name()
            )
        }
        Notice::Unmoved(link) => {
            format!("{} is not added, since it conflicts with what is known", printable(link))
        }
        Notice::WouldMerge(link) => {
            format!("{} is not added, since it would make two individuals the same", printable(link))
        }
        Notice::WouldCycle(link) => format!("{} is not added, since it would close a cycle", printable(link)),
        Notice::CatalogKeepsName { name, file } => format!(
            "the catalog {} still maps the old name {}; put the new one there, or imports of it may not be found",
            printable(file),
            printable(&name.to_string())
        ),
        Notice::KeepsName { name, file } => {
            let file = printable(file);
            format!(
                "{file} is not editable, and still has the old name {}; --edit {file} renames it there too",
                name.name()
            )
        }
        Notice::StaysInFile { individuals, file } => {
            let file = printable(file);
            format!(
                "{file} is not editable, and still has statements about {}; --edit {file} removes those too",
                names(individuals)
            )
        }
        Notice::NamedByShape(individual) => {
            format!("{} is forgotten, but a SHACL shape still names it", individual.name())
        }
        Notice::RigidClassLost(Assertion::Class(class, individual)) => format!(
            "{} loses the rigid class {} but is kept, since that was only inferred; --forget-targets forgets it",
            individual.name(),
            class.name()
        ),
        Notice::RigidClassLost(target) => format!("the rigid fact {} was only inferred", target.name()),
        Notice::Unremovable(own) => {
            format!("{}; this stays, because it follows from the schema alone", violation(own))
        }
        Notice::Existing(own) => {
            format!("{}; this was so before and is left as it is, unless --repair is given", violation(own))
        }
        Notice::OldConflicts { conflicts, more } => {
            let listed = conflicts.iter().map(|own| Length::Summary.inline(own, Assertion::name));
            let others = (*more > 0).then(|| format!("and {} more", grouped(*more)));
            let (subject, verb) =
                if conflicts.len() == 1 { ("a conflict", "is") } else { ("conflicts", "are") };
            format!(
                "{subject} from before {verb} left, unless --repair is given: {}",
                Vec::from_iter(listed.chain(others)).join("; ")
            )
        }
        Notice::InsertsInferred { matched, inserted } => format!(
            "the WHERE clause matched {}, and the update states {} from that; --told matches only what is stated",
            if *matched > 0 { counted(*matched, "inferred triple") } else { "inferred triples".into() },
            counted(*inserted, "triple")
        ),
        Notice::NeedsWitness(own) => {
            format!("{}; this follows from what was inserted, so add what it lacks", violation(own))
        }
    }
}
