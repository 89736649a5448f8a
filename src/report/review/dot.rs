//! The drawings of a review for Graphviz.

use std::io::{self, Write};

use super::{Drawing, INCOMPLETE, Review};
use crate::document::printable;
use crate::report::Length;

/// Graphviz reads entities even in quoted strings.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

/// Lines that are set flush left.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| escaped(&line) + "\\l").collect()
}

pub(super) fn write(out: &mut impl Write, review: &Review) -> io::Result<()> {
    let mut heading = vec![review.title.clone()];
    heading.extend(review.gaps.iter().map(|gap| format!("{INCOMPLETE}: {}", printable(gap))));
    writeln!(out, "digraph unassert {{")?;
    writeln!(out, "  graph [fontname=Helvetica, labelloc=t];")?;
    writeln!(out, "  node [fontname=Helvetica, shape=box, style=\"rounded,filled\"];")?;
    for (number, part) in (1..).zip(&review.parts) {
        let drawing = match (part.ways.first(), &part.grounds) {
            (Some(way), _) => {
                heading.extend(
                    [format!("{}: {}", part.setting, way.totals)].into_iter().chain(way.notes.clone()),
                );
                let listed = |(name, triples): &(&str, Vec<String>)| {
                    format!("{name}: {}", Length::Summary.inline(triples, String::clone))
                };
                heading.extend(way.triples.iter().map(listed));
                &way.drawing
            }
            (None, Some(grounds)) => {
                heading.extend(grounds.verdicts.clone());
                &grounds.drawing
            }
            (None, None) => continue,
        };
        heading.extend(drawing.omission());
        nodes(out, &format!("n{number}_"), drawing)?;
    }
    writeln!(out, "  label=\"{}\";\n}}", label(heading))
}

fn nodes(out: &mut impl Write, prefix: &str, drawing: &Drawing) -> io::Result<()> {
    for (at, node) in drawing.nodes.iter().enumerate() {
        let lines = node
            .lines
            .iter()
            .map(|line| format!("  {}{}", line.text, if line.rigid { " [rigid]" } else { "" }));
        let text = label([node.caption.to_uppercase(), node.title.clone()].into_iter().chain(lines));
        let (fill, outline) = node.kind.colours();
        writeln!(out, "  {prefix}{at} [label=\"{text}\", fillcolor=\"{fill}\", color=\"{outline}\"];")?;
        if let Some(parent) = node.parent {
            writeln!(
                out,
                "  {prefix}{parent} -> {prefix}{at}{};",
                if drawing.upwards { " [dir=back]" } else { "" }
            )?;
        }
        for again in &node.repeats {
            writeln!(out, "  {prefix}{at} -> {prefix}{again} [style=dashed, constraint=false];")?;
        }
    }
    Ok(())
}
