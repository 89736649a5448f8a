//! Editing functional syntax and OWL/XML, item by item.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::elements::ElementWriter;
use super::placing::place_axioms;
use crate::document::fault::FileResult;
use crate::document::read::owl::{Layout, Prefixes, Section};
use crate::document::syntax::Syntax;
use crate::document::tree::{self, Atom, Dialect, Node};
use crate::document::write::Job;
use crate::document::write::edit::{Splices, indentation, newline};

/// Keeps every byte that the change does not touch. A new axiom goes beside those about its subject, and
/// any other new item to the end of its section.
pub(in crate::document::write) fn edit<'t>(job: Job<'_>, text: &'t str) -> FileResult<Splices<'t>> {
    let (parsed, layout) = job.outline(text)?;
    let (is_xml, mut prefixes) = (job.syntax == Syntax::OwlXml, layout.prefixes.declared());
    // OWL/XML often declares prefixes and spells its IRIs out all the same.
    let is_used = |name: &str| ['"', '\'', '>'].iter().any(|start| text.contains(&format!("{start}{name}:")));
    prefixes.retain(|(name, _)| !is_xml || layout.items.is_empty() || is_used(name));
    let mut revision = job.revision(&parsed, &layout, if is_xml { &[] } else { &prefixes })?;
    let followers = place_axioms(job, &parsed, &layout, &mut revision);
    let base = parsed.base.clone();
    drop(parsed);
    let (mut splices, newline) = (Splices::new(text), newline(text.as_bytes()));
    let last = layout.items.last();
    let indent = last.and_then(|last| indentation(text, last.span.start));
    let indent = indent.unwrap_or(if is_xml { "    " } else { "" });
    let elements = ElementWriter {
        space: layout.root.strip_suffix("Ontology").unwrap_or_default(),
        base: layout.base.as_deref(),
        place: job.place().with_base(base.as_deref().unwrap_or(job.place().base)),
        prefixes: &prefixes,
        marked_labels: if is_xml { marked_labels(text) } else { FxHashSet::default() },
        indent: last.is_none_or(|last| text[last.span.clone()].contains(newline)).then_some(indent),
        newline,
    };
    let spelt = |axioms: &[String]| -> FileResult<String> {
        let spell = |axiom: &String| if is_xml { elements.axiom(axiom) } else { Ok(axiom.clone()) };
        Ok(axioms.iter().map(spell).collect::<FileResult<Vec<_>>>()?.join(&[newline, indent].concat()))
    };
    let mut undeclared = FxHashSet::default();
    for (position, (item, axioms)) in layout.items.iter().zip(&revision.replacements).enumerate() {
        if let Some(new) = followers.get(&position) {
            // After the comment that ends the line.
            let rest = text[item.span.end..].trim_start_matches([' ', '\t']);
            let rest = if rest.starts_with('#') {
                rest.trim_start_matches(|c| c != '\n' && c != '\r')
            } else {
                rest
            };
            let at = if rest.starts_with(['\n', '\r']) { text.len() - rest.len() } else { item.span.end };
            splices.replace(at..at, [newline, indent, &spelt(new)?].concat());
        }
        match axioms.as_deref() {
            None => {}
            Some([]) => {
                splices.remove(item.span.clone());
                undeclared.extend(declared_individual(&text[item.span.clone()]));
            }
            Some(axioms) => match surplus(&layout, position, axioms) {
                Some(operands) => operands.into_iter().for_each(|span| cut(&mut splices, text, span)),
                None => splices.replace(item.span.clone(), spelt(axioms)?),
            },
        }
    }
    remove_headings(&mut splices, text, &layout, &undeclared);
    let sections =
        [Section::Imports, Section::Annotations, Section::Axioms].into_iter().zip(&revision.additions);
    let mut last_lines = String::new();
    for (section, axioms) in sections.filter(|(_, axioms)| !axioms.is_empty()) {
        let axioms = Vec::from_iter(axioms.iter().map(|(_, axiom)| axiom.clone()));
        let lines = [indent, &spelt(&axioms)?, newline].concat();
        match layout.items.iter().find(|item| item.section > section) {
            Some(next) => splices.insert_lines(next.span.start, lines),
            None => last_lines += &lines,
        }
    }
    if text[layout.end..].starts_with("/>") && !last_lines.is_empty() {
        splices.replace(layout.end..layout.end + 2, format!(">{newline}{last_lines}</{}>", layout.root));
    } else if !last_lines.is_empty() {
        splices.insert_lines(layout.end, last_lines);
    }
    Ok(splices)
}

/// What follows `_:` in each `nodeID`.
fn marked_labels(text: &str) -> FxHashSet<&str> {
    let values = text.split("nodeID").skip(1).map(|rest| rest.trim_start_matches([' ', '=', '"', '\'']));
    values.filter_map(|value| value.strip_prefix("_:")?.split(['"', '\'']).next()).collect()
}

/// Removes an operand, with the space before it if it is the last in its parentheses.
fn cut(splices: &mut Splices<'_>, text: &str, span: Range<usize>) {
    let is_last = text[span.end..].starts_with(')') && indentation(text, span.start).is_none();
    splices.remove(if is_last { text[..span.start].trim_end().len()..span.end } else { span });
}

/// The operands without which an item says what these axioms say, if that is all that differs.
fn surplus(layout: &Layout, item: usize, axioms: &[String]) -> Option<Vec<Range<usize>>> {
    let prefixes = &layout.prefixes;
    let mut wanted = FxHashSet::default();
    let mut members = FxHashSet::default();
    for axiom in axioms {
        for operand in tree::parse(axiom, Dialect::File).ok()?.first()?.call()?.1 {
            wanted.insert(key(operand, prefixes));
            members.extend((!operand.is_call("Annotation")).then(|| key(operand, prefixes)));
        }
    }
    // Equal things are stored as a chain of pairs, and an unbroken chain is still one axiom.
    let is_chain = |axiom: &String| axiom.starts_with("SameIndividual(") || axiom.starts_with("Equivalent");
    if axioms.len() > 1 && !(axioms.iter().all(is_chain) && members.len() == axioms.len() + 1) {
        return None;
    }
    let (mut found, mut surplus) = (FxHashSet::default(), Vec::new());
    for (span, text) in layout.operands.get(&item)? {
        let key = key(tree::parse(text, Dialect::File).ok()?.first()?, prefixes);
        if wanted.contains(&key) {
            found.insert(key);
        } else {
            surplus.push(span.clone());
        }
    }
    (found == wanted && !surplus.is_empty()).then_some(surplus)
}

/// A text that two spellings of one operand share.
fn key(node: &Node<'_>, prefixes: &Prefixes) -> String {
    match (node.call(), &node.atom) {
        (Some((keyword, operands)), _) => {
            let mut keys: Vec<String> = operands.iter().map(|operand| key(operand, prefixes)).collect();
            keys.sort_unstable();
            format!("{keyword}({})", keys.join(" "))
        }
        (_, Atom::Literal(text, tag, _)) => format!("{text:?}{tag:?}"),
        (_, atom) => prefixes.expand(atom).map_or_else(|| format!("{atom:?}"), Into::into),
    }
}

fn declared_individual(item: &str) -> Option<&str> {
    item.strip_prefix("Declaration(NamedIndividual(")?.strip_suffix("))")
}

/// Removes the comments `# Individual: name (label)` that the OWL API put above the axioms of
/// individuals that are no more, since they would keep the name and the label.
fn remove_headings(splices: &mut Splices<'_>, text: &str, layout: &Layout, names: &FxHashSet<&str>) {
    const HEADING: &str = "# Individual: ";
    for pair in layout.items.windows(2).filter(|_| !names.is_empty()) {
        let gap = pair[0].span.end..pair[1].span.start;
        for (offset, _) in text[gap.clone()].match_indices(HEADING) {
            let comment = &text[gap.start + offset..gap.end];
            let mut lines = comment.split_inclusive('\n').take_while(|line| line.starts_with('#'));
            let name = lines.clone().next().and_then(|line| Some(line[HEADING.len()..].split_once(" (")?.0));
            // A label of several lines makes a comment of several.
            let last = lines.find(|line| line.trim_end().ends_with(')')).map(str::trim_end);
            if let Some(last) = last.filter(|_| name.is_some_and(|name| names.contains(name))) {
                splices.remove(gap.start + offset..last.as_ptr().addr() - text.as_ptr().addr() + last.len());
            }
        }
    }
}
