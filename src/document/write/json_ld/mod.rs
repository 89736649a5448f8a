//! Editing JSON-LD. What is said about a node goes into the object that the text has for it.

mod compaction;
mod entries;
mod graphs;
mod habits;
mod names;
mod node;
mod outline;
mod plan;
mod printer;
mod queue;
mod spdx;
mod values;

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use self::compaction::Compactor;
use self::entries::Style;
use self::habits::Habits;
use self::names::Names;
use self::node::Position;
use self::plan::{Plan, head};
use self::printer::Printer;
use self::queue::Queue;
use super::Job;
use super::edit::Splices;
use crate::document::fault::{Fault, FileResult};
use crate::document::functional::brief;
use crate::document::read::json_ld::context::Context;
use crate::document::read::json_ld::json::{self, Value};
use crate::document::read::json_ld::processor::Processor;
use crate::document::read::json_ld::{self, Outline, Part, Shape};
use crate::model::Term;

/// Must run within `with_deep_stack`.
pub(super) fn edit(job: Job<'_>, text: &str, unicode: bool, notices: &mut Vec<String>) -> FileResult<String> {
    let value = json::parse(text)?;
    let (_, Outline { root, context, labelled, processor }) =
        json_ld::outline(text, &value, job.source(), job.control())?;
    let (terms, style) = (job.terms(), Style::of(text, &value));
    let folder = |path: &Path| std::path::absolute(path).ok()?.parent()?.canonicalize().ok();
    let is_elsewhere = job.source().path.as_deref().and_then(folder) != folder(Path::new(job.name));
    let nearby_context = processor.nearby.clone().filter(|_| is_elsewhere);
    let is_guarded = processor.contexts().any(|context| context.protects) && is_strict(&processor);
    let names = Names {
        terms,
        references: job.references(),
        habits: Habits::of(&root, style, terms),
        processor: processor.into(),
    };
    let printer = Printer { style, habits: &names.habits, unicode, is_inline: false };
    let top_context =
        value.member("@context").map(|top| style.unindented(&top.value, &text[top.value.span.clone()]));
    let is_tree = matches!(root.shape, Shape::Node(_));
    // A node that cannot take its context along is taken apart. If that would lose something, the nodes at the
    // top give up the context that they share.
    let (mut dissolved, mut shares_context) = (FxHashSet::default(), true);
    let (edited, emptied) = loop {
        job.control().check()?;
        let plan = Plan::new(&root, job.change, &dissolved, &names);
        let queue = Queue::new(&plan, &labelled, terms);
        let compactor = Compactor { names: &names, queue, is_tree, top_context: top_context.clone() };
        let (detached, emptied, stranded) = Default::default();
        let mut editor =
            Editor { style, printer, plan, compactor, shares_context, detached, emptied, stranded };
        let edited = editor.root(&root, &context)?;
        match editor.stranded.iter().find(|(start, _)| dissolved.contains(start)) {
            _ if editor.stranded.is_empty() => break (edited, editor.emptied),
            None => dissolved.extend(editor.stranded.iter().map(|&(start, _)| start)),
            Some(_) if is_tree && shares_context => (dissolved, shares_context) = Default::default(),
            Some(&(_, node)) => {
                return Err(Fault::Unfit(format!(
                    "the object for {} has to move, and the context that its undefined keys need cannot follow it",
                    brief(terms, node)
                )));
            }
        }
    };
    if is_guarded {
        check_protection(job, &edited)?;
    }
    if let Some(context) = nearby_context {
        notices.push(format!(
            "names its context by a relative path, so it needs a copy of {}",
            context.display()
        ));
    }
    if let Some(&first) = emptied.first() {
        let (count, name) = (emptied.len(), brief(terms, first));
        let which = if count == 1 {
            format!("the object for {name} stays")
        } else {
            format!("{count} objects stay, such as that for {name},")
        };
        notices.push(format!("{which} with nothing but keys that the context does not define"));
    }
    Ok([&text[..value.span.start], &edited, &text[value.span.end..]].concat())
}

fn is_strict(processor: &Processor<'_>) -> bool {
    processor.contexts().all(|context| !context.breaks_protection)
}

/// Reading the result back does not show this, since our reader is lenient. Other faults are left to that reading.
fn check_protection(job: Job<'_>, edited: &str) -> FileResult<()> {
    let Ok(value) = json::parse(edited) else { return Ok(()) };
    match json_ld::outline(edited, &value, job.source(), job.control()) {
        Ok((_, outline)) if !is_strict(&outline.processor) => {
            Err(Fault::Unfit("the edit would change a term that its context protects".into()))
        }
        _ => Ok(()),
    }
}

/// What becomes of a value. No edit is made within one that is removed or unused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    /// It never stated anything, and stays as long as what is around it does.
    Unused,
    Removed,
    Kept,
}

/// A node that lost its place and still says something. It moves to the top of its graph.
struct Detached {
    /// Where its object started, if it had one.
    start: Option<usize>,
    subject: Term,
    graph: Option<Term>,
    /// The context in which it stood.
    context: Rc<Context>,
    text: String,
}

struct Editor<'a> {
    style: Style<'a>,
    printer: Printer<'a>,
    plan: Plan<'a>,
    compactor: Compactor<'a>,
    /// Whether the context of a text that is one node may serve the nodes that join it.
    shares_context: bool,
    detached: IndexMap<Option<Term>, Vec<Detached>>,
    /// The nodes whose objects stay only for their undefined keys.
    emptied: Vec<Term>,
    /// The detached objects that could not take their contexts along. If there are any, the result is of no use.
    stranded: Vec<(usize, Term)>,
}

/// The value of each entry of an array or an object.
fn entries<'v, 'a>(container: &'v Value<'a>) -> Vec<&'v Value<'a>> {
    match container.is_object() {
        true => container.members().iter().map(|member| &member.value).collect(),
        false => container.items().iter().collect(),
    }
}

/// Only `@nest` and `@reverse` can have keys beside those of their parts, and those are undefined.
fn has_other_keys(group: &Value<'_>, parts: &[Part<'_>]) -> bool {
    group.members().iter().filter(|member| !matches!(member.value.kind, json::Kind::Null)).count()
        > parts.len()
}

/// The status of each entry, and of all together.
struct Statuses(Vec<Status>);

impl Statuses {
    fn overall(&self) -> Status {
        self.0.iter().copied().max().unwrap_or(Status::Unused)
    }

    fn goes(&self) -> impl Fn(usize) -> bool + '_ {
        |at| self.0[at] == Status::Removed
    }
}

impl Editor<'_> {
    fn statuses(
        &mut self,
        container: &Value<'_>,
        parts: &[Part<'_>],
        is_evicted: bool,
        splices: &mut Splices<'_>,
    ) -> FileResult<Statuses> {
        let mut parts = parts.iter().peekable();
        let status = |value: &Value<'_>| match parts.next_if(|part| std::ptr::addr_eq(part.value, value)) {
            Some(part) => self.part(part, is_evicted, splices),
            None => Ok(Status::Unused),
        };
        entries(container).into_iter().map(status).collect::<FileResult<_>>().map(Statuses)
    }

    /// A part is evicted if what holds it goes.
    fn part(&mut self, part: &Part<'_>, is_evicted: bool, splices: &mut Splices<'_>) -> FileResult<Status> {
        let is_displaced = is_evicted || self.plan.displaces(part);
        Ok(match &part.shape {
            Shape::Leaf if is_displaced => Status::Removed,
            Shape::Leaf => Status::Kept,
            Shape::Set(inner) => self.part(inner, is_evicted, splices)?,
            Shape::Group(parts) => {
                let statuses = self.statuses(part.value, parts, is_evicted, splices)?;
                let status =
                    if has_other_keys(part.value, parts) { Status::Kept } else { statuses.overall() };
                if status == Status::Kept {
                    self.style.rewrite(splices, part.value, statuses.goes(), &[]);
                }
                status
            }
            Shape::List(cells, members)
                if self.plan.lists.contains(&(part.value.span.start, head(cells))) =>
            {
                if self.part(members, false, splices)? == Status::Removed {
                    self.style.rewrite(splices, members.value, |_| true, &[]);
                }
                Status::Kept
            }
            Shape::List(_, members) => self.part(members, true, splices).map(|_| Status::Removed)?,
            Shape::Graph(_, content) if is_displaced => {
                self.part(content, true, splices).map(|_| Status::Removed)?
            }
            Shape::Graph(_, content) => {
                let status = match &content.shape {
                    Shape::Node(node) => self.node(content, node, Position::Alone, splices)?,
                    _ => self.part(content, false, splices)?,
                };
                if status == Status::Removed {
                    splices.replace(content.value.span.clone(), "{}");
                }
                Status::Kept
            }
            Shape::Node(node) if is_displaced => {
                let mut inner = Splices::new(self.style.text);
                if self.node(part, node, Position::Displaced, &mut inner)? == Status::Kept {
                    let text = self.style.unindented(part.value, &inner.apply(part.value.span.clone()));
                    let (start, context) = (Some(part.value.span.start), Rc::clone(&node.outer));
                    let detached =
                        Detached { start, subject: node.subject, graph: node.graph, context, text };
                    self.detached.entry(node.graph).or_default().push(detached);
                }
                Status::Removed
            }
            Shape::Node(node) => self.node(part, node, Position::Among, splices)?,
        })
    }
}
