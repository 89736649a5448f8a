//! Inputs on which the cost can explode: transitivity, equality, counting, conflicts and nominals.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::process::Command;

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, Term, Triple};

use crate::process::{self, UNASSERT, verdict};
use crate::scale;
use crate::{Fallible, Setting};

const OWL: &str = "http://www.w3.org/2002/07/owl#";
const WINE: &str = "http://www.w3.org/TR/2003/PR-owl-guide-20031209/wine#";
const COPIES: usize = 10;

/// The corpus's own cases, each against its ceiling.
pub fn ceilings(setting: &Setting) -> Fallible {
    let status = Command::new(setting.shared.join("corpus/cliffs")).arg(UNASSERT).status()?;
    println!("\nAll ceilings: {}", verdict(status.success()));
    Ok(())
}

/// The target at a size, and how many assertions go with it.
type Deletion = fn(usize) -> (String, usize);

const KINDS: [(&str, usize, Deletion); 6] = [
    ("modules", 10_000, |_| ("partOf(bolt, car)".into(), 2)),
    ("ring", 100_000, |size| (format!("connectedTo(s0, s{})", size / 2), 2)),
    ("aliases", 100_000, |size| (format!("Recalled(r{})", size / 2), 1)),
    ("wheels", 1000, |size| ("Car(c)".into(), size - 3)),
    ("hazards", 10_000, |size| ("Unsafe(plant)".into(), size / 2)),
    ("conflicts", 100_000, |size| ("Pump(x1)".into(), size / 10 + 4)),
];

/// Each generated kind at the size of its case, and once at ten times that.
pub fn growth(setting: &Setting) -> Fallible {
    println!(
        "| Input | Time | Memory | At ten times the size | Ratio | Target | |\n|---|---|---|---|---|---|---|"
    );
    for (kind, size, deletion) in KINDS {
        let run = |size, runs| {
            let (file, (target, removed)) = (scale::input(setting, kind, size)?, deletion(size));
            let quadratic = ["modules", "ring", "aliases"].contains(&kind).then_some("--no-lost");
            let options = quadratic.or((kind == "conflicts").then_some("--repair"));
            scale::planned(
                runs,
                &Vec::from_iter(["delete", &file, &target].into_iter().chain(options)),
                removed,
            )
        };
        let (small, large) = (run(size, 3)?, run(10 * size, 1)?);
        let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
        println!(
            "| `{kind} {size}` | {:.2} s | {:.0} MB | {:.2} s, {:.0} MB | {time:.1}× time, {memory:.1}× memory | 15× | {} |",
            small.seconds,
            small.megabytes,
            large.seconds,
            large.megabytes,
            verdict(time.max(memory) <= 15.0)
        );
    }
    Ok(())
}

/// The schema, the statements for each number, and the arguments of `delete`.
type Shape = (&'static str, fn(usize) -> String, &'static [&'static str]);

/// Shapes that the corpus lacks: one large group of equal names, and a cascade down a transitive chain.
const SHAPES: [(&str, Shape); 3] = [
    (
        "One value of a key",
        (":R owl:hasKey (:n) . :x0 a :A .", |i| format!(":x{i} a :R ; :n 1 ."), &["A(x7)"]),
    ),
    (
        "Values of a functional property",
        (":r a owl:FunctionalProperty . :x0 a :A .", |i| format!(":a :r :x{i} ."), &["A(x7)"]),
    ),
    (
        "Owners along a transitive chain",
        (
            ":r a owl:TransitiveProperty .",
            |i| format!(":x{} :r :x{i} .", i + 1),
            &["--individual", "x0", "--owned-by", "r"],
        ),
    ),
];

pub fn other_shapes(setting: &Setting) -> Fallible {
    println!("| Input | 10,000 | 100,000 | Ratio | Target | |\n|---|---|---|---|---|---|");
    for (name, (schema, line, arguments)) in SHAPES {
        let run = |size: usize| {
            let file = setting.scratch.join("shape.ttl").display().to_string();
            let lines = Vec::from_iter((0..size).map(line)).join("\n");
            fs::write(&file, format!("@prefix : <urn:t:> . @prefix owl: <{OWL}> . {schema}\n{lines}"))?;
            let removed = if arguments.len() == 1 { 1 } else { size };
            scale::checked(&[&[&file, "--no-lost"], arguments].concat(), removed)
        };
        let (small, large) = (run(10_000)?.seconds, run(100_000)?.seconds);
        println!(
            "| {name} | {small:.2} s | {large:.2} s | {:.1}× | 15× | {} |",
            large / small,
            verdict(large <= 15.0 * small)
        );
    }
    Ok(())
}

/// Wine, with copies of all individuals that no class expression names. The others are hubs between the copies.
fn wines(setting: &Setting) -> Fallible<String> {
    let quads =
        RdfParser::from_format(RdfFormat::RdfXml).for_reader(File::open(setting.ontology("wine/wine.owl"))?);
    let triples: Vec<Triple> = quads.map(|quad| quad.map(Triple::from)).collect::<Result<_, _>>()?;
    let pairs = |predicate: String| {
        let own = triples.iter().filter(move |triple| triple.predicate.as_str() == predicate);
        own.map(|triple| (Term::from(triple.subject.clone()), &triple.object))
    };
    let [first, rest] =
        [rdf::FIRST, rdf::REST].map(|name| HashMap::<_, _>::from_iter(pairs(name.as_str().into())));
    let lists = pairs(format!("{OWL}oneOf")).map(|(_, list)| list);
    let cells = lists.flat_map(|list| std::iter::successors(Some(list), |&cell| rest.get(cell).copied()));
    let values = pairs(format!("{OWL}hasValue")).map(|(_, value)| value);
    let nominals: HashSet<&Term> = cells.filter_map(|cell| first.get(cell).copied()).chain(values).collect();
    let is_own_class =
        |class: &Term| matches!(class, Term::NamedNode(name) if !name.as_str().starts_with(OWL));
    let members = pairs(rdf::TYPE.as_str().into()).filter(|(_, class)| is_own_class(class));
    let copied: HashSet<Term> =
        members.map(|(member, _)| member).filter(|own| !nominals.contains(own)).collect();

    let mut text = String::from_iter(triples.iter().map(|triple| format!("{triple} .\n")));
    for copy in 1..COPIES {
        let renamed = |term: &Term| match term {
            Term::NamedNode(name) if copied.contains(term) => {
                NamedNode::new_unchecked(format!("{}_{copy}", name.as_str())).into()
            }
            _ => term.clone(),
        };
        for Triple { subject, predicate, object } in &triples {
            if let Some(subject) = copied.get(&subject.clone().into()) {
                text += &format!("{} {predicate} {} .\n", renamed(subject), renamed(object));
            }
        }
    }
    let path = setting.scratch.join("wines.nt");
    fs::write(&path, text)?;
    Ok(path.display().to_string())
}

/// Cascades through nominals, with the inferences that they lose.
pub fn wine(setting: &Setting) -> Fallible {
    let (load, file) = (scale::load(setting)?, wines(setting)?);
    let (metaproperties, update) =
        (setting.ontology("wine/metaproperties.ttl"), setting.scratch.join("wines.ru"));
    println!("L = {:.2} s\n", load.seconds);
    println!(
        "| Deleted from Wine ×{COPIES} | Removed | Time | Memory | Ratio | Target | |\n|---|---|---|---|---|---|---|"
    );
    for (pattern, removed) in [("?x :hasMaker ?y", 60 * COPIES), ("?x a :Winery", 103 * COPIES)] {
        fs::write(&update, format!("PREFIX : <{WINE}> DELETE WHERE {{ {pattern} }}"))?;
        let command = ["update", &file, &update.display().to_string(), "--with", &metaproperties];
        let process::Run { seconds, megabytes, .. } = scale::planned(3, &command, removed)?;
        let (ratio, met) = (seconds / load.seconds, verdict(seconds <= load.seconds));
        println!(
            "| `{pattern}` | {removed} | {seconds:.2} s | {megabytes:.0} MB | {ratio:.2} L | L | {met} |"
        );
    }
    Ok(())
}
