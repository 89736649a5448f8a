//! An alternative worded for review. A long one is drawn by its groups of like steps.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::files;
use super::outline::Outline;
use super::summary::tally;
use super::triples::advice;
use crate::document::printable;
use crate::error::Error;
use crate::report::page::{Content, Drawing, Fact, Kind, Node, Page, StepRow, Way};
use crate::report::sentences::{self, choose_option, counted, grouped, instance};
use crate::report::{Format, Report, Style, justifications};
use crate::workspace::{
    Cause, Dependency, Expression, Forgetting, Omission, Plan, Removal, Review, Step, Subject, Variant,
};

/// A plan with more steps than this is grouped.
const SINGLE_STEPS: usize = 24;

/// A cause, apart from the individual that it is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape<'a> {
    Request,
    Conflict,
    Violation(&'a Dependency),
    Rigid(&'a Expression),
    /// How a sentence about several such individuals ends.
    Forget(&'static str),
}

impl<'a> Shape<'a> {
    fn of(step: &'a Step) -> Self {
        match &step.cause {
            Cause::Request(_) | Cause::Withdrawn => Self::Request,
            Cause::Conflict => Self::Conflict,
            Cause::Violation(violation) => Self::Violation(&violation.dependency),
            Cause::Forget(_, Forgetting::RigidClass(class)) => Self::Rigid(class),
            Cause::Forget(_, Forgetting::Requested | Forgetting::Replaced(_)) => {
                Self::Forget("you asked for it")
            }
            Cause::Forget(_, Forgetting::Orphan(_)) => Self::Forget("they lose their last owner"),
            Cause::Forget(_, Forgetting::Part(_)) => Self::Forget("only forgotten ones led to them"),
            Cause::Forget(_, Forgetting::Reifier(_)) => {
                Self::Forget("they are statements about forgotten ones")
            }
            Cause::Forget(_, Forgetting::Alias(_)) => Self::Forget("they are other names of forgotten ones"),
        }
    }

    fn kind(self) -> Kind {
        match self {
            Self::Request => Kind::Request,
            Self::Conflict => Kind::Conflict,
            Self::Violation(_) => Kind::Violation,
            Self::Rigid(_) | Self::Forget(_) => Kind::Forget,
        }
    }
}

struct Group<'a> {
    shape: Shape<'a>,
    parent: Option<usize>,
    /// Positions in the reading order.
    members: Vec<usize>,
    repeats: Vec<usize>,
}

/// Steps of one shape with causes in one group make a group. A shape that recurs along a branch
/// joins its first group, so that neither breadth nor depth adds groups.
fn group<'a>(shapes: &[Shape<'a>], rows: &mut [StepRow]) -> Vec<Group<'a>> {
    let (mut groups, mut known) = (Vec::<Group>::new(), FxHashMap::default());
    for (at, &shape) in shapes.iter().enumerate() {
        let parent = rows[at].after.map(|after| rows[after - 1].group);
        let own = *known.entry((parent, shape)).or_insert_with(|| {
            let earlier =
                std::iter::successors(parent, |&g| groups[g].parent).find(|&g| groups[g].shape == shape);
            match parent.zip(earlier) {
                Some((parent, earlier)) => groups[parent].repeats.push(earlier),
                None => groups.push(Group { shape, parent, members: Vec::new(), repeats: Vec::new() }),
            }
            earlier.unwrap_or(groups.len() - 1)
        });
        rows[at].group = own;
        groups[own].members.push(at);
    }
    groups
}

fn caption(place: &str, row: &StepRow) -> String {
    format!("{place} · {}{}", row.kind.name(), if row.existing { " · repair" } else { "" })
}

impl Report for Review {
    fn write(&self, out: &mut impl Write, format: Format, style: Style) -> io::Result<()> {
        let mut page = self.plan().page(self.variants.iter().map(|variant| self.way(variant)).collect());
        page.content.omissions = self.omissions.iter().map(omission).collect();
        page.content.reasons = self.explanation.as_ref().map(justifications::reasons);
        page.write(out, format, style)
    }
}

impl Review {
    fn way(&self, Variant { plan, alternative, picks, difference, sparql }: &Variant) -> Way {
        let mut way = self.plans[*plan].way(*alternative);
        way.selector = picks.as_deref().map(choose_option);
        (way.keeps, way.removes) = [&difference.keeps, &difference.removes]
            .map(|removals| removals.iter().map(|removal| fact(removal, "")).collect())
            .into();
        match sparql {
            Ok(update) => way.sparql = Some(update.clone()),
            Err(error) => {
                way.notes.push(format!("there is no SPARQL for this: {}", printable(&error.to_string())))
            }
        }
        way
    }
}

fn omission(omission: &Omission) -> String {
    let because = |what: &str, cause: &Error| format!("{what}: {}.", printable(&cause.to_string()));
    match omission {
        Omission::Alternatives(rest) => {
            format!("This leaves out {}, which --format text lists.", counted(*rest, "further alternative"))
        }
        Omission::Impossible(picks, cause) => {
            because(&format!("{} is not possible", choose_option(picks)), cause)
        }
        Omission::Combinations(choices) => {
            format!(
                "The plan has {}. Each alternative changes one; they can be combined.",
                counted(*choices, "choice")
            )
        }
        Omission::Options(rest) => {
            format!("This leaves out {}, which --format text --full lists.", counted(*rest, "further option"))
        }
        Omission::Unlisted => "There are more options than were worked out.".into(),
        Omission::Justifications(cause) => because("The justifications are left out", cause),
        Omission::LaterOperations => {
            "The justifications of the operations after the first are left out.".into()
        }
    }
}

impl Plan {
    /// A page with the chosen alternative alone.
    pub(super) fn drawing(&self) -> Page {
        self.page(vec![self.way(0)])
    }

    fn page(&self, ways: Vec<Way>) -> Page {
        let setting = format!("{}, {}", printable(&self.file), self.setting());
        Page {
            title: self.title(),
            gaps: self.gaps.clone(),
            content: Content { setting, ways, ..Content::default() },
        }
    }

    /// The alternative at a position.
    fn way(&self, position: usize) -> Way {
        let alternative = &self.alternatives[position];
        let outline = Outline::new(&alternative.steps);
        // The list of files has their whole names, so the steps can leave out what those share.
        let files = if position == 0 { self.files() } else { Vec::new() };
        let folder = files::shared_folder(&files);
        let violations = self.shape_violations().filter(|_| position == 0).unwrap_or_default();
        let order: Vec<&Step> = outline
            .requested
            .iter()
            .chain(&outline.existing)
            .map(|row| &alternative.steps[row.step])
            .collect();
        let row = |step: &&Step| StepRow {
            reason: sentences::reason(step),
            kind: Shape::of(step).kind(),
            after: step.parent.map(|parent| outline.numbers[parent]),
            existing: step.predates,
            group: 0,
            facts: step.removed.iter().map(|removal| fact(removal, folder)).collect(),
        };
        let mut steps: Vec<StepRow> = order.iter().map(row).collect();
        let (mut groups, mut nodes) = (Vec::new(), Vec::new());
        if steps.len() <= SINGLE_STEPS {
            nodes.extend(
                steps.iter().enumerate().map(|(at, row)| single(at, row, row.after.map(|after| after - 1))),
            );
        } else {
            for group in group(&Vec::from_iter(order.iter().map(|step| Shape::of(step))), &mut steps) {
                let node = node(&group, &order, &steps);
                let facts = group.members.iter().map(|&at| steps[at].facts.len()).sum();
                let size = format!("{}, {}", counted(group.members.len(), "step"), counted(facts, "fact"));
                groups.push(format!("{} ({size})", node.title));
                nodes.push(node);
            }
        }
        let mut notes = Vec::new();
        if position == 0 {
            notes.extend(self.additions.iter().map(advice).chain(self.remarks()).chain(self.notes()));
        }
        let old = steps.iter().filter(|row| row.existing).map(|row| row.facts.len()).sum();
        if steps.iter().any(|row| row.existing && row.after.is_none() && row.kind == Kind::Violation) {
            let old = counted(old, "removal");
            notes.push(format!("faults that were there before cause {old}; see --keep-existing-violations"));
        }
        let mut totals = self.totals(position);
        totals.extend((position == 0).then(|| format!("; {}", self.triples_total())));
        if !violations.is_empty() {
            totals += &format!("; {}", counted(violations.len(), "new shape violation"));
        }
        Way {
            selector: None,
            totals,
            shape_violations: violations.iter().map(ToString::to_string).collect(),
            files: files.iter().map(ToString::to_string).collect(),
            steps,
            groups,
            drawing: Drawing::new(nodes, false),
            keeps: Vec::new(),
            removes: Vec::new(),
            triples: if position == 0 { self.triples_by_heading() } else { Vec::new() },
            lost: match (position, self.lost(), &self.subject) {
                (0, Some(lost), _) => Ok(lost.iter().map(|lost| lost.name()).collect()),
                (_, _, Subject::Update { is_verbatim: true, .. }) => {
                    Err("They are not worked out for an update that is applied as written.")
                }
                (_, None, _) => Err("They were not asked for."),
                _ => Err("They are worked out for the chosen alternative only."),
            },
            notes,
            sparql: None,
        }
    }
}

/// Its files are named from `folder` on.
fn fact(removal: &Removal, folder: &str) -> Fact {
    let files = removal.files.iter().map(|file| file.strip_prefix(folder).unwrap_or(file));
    let place = sentences::places(removal.graphs.as_deref().unwrap_or_default(), files);
    Fact { text: removal.assertion.name(), rigid: removal.is_rigid, place }
}

fn node(group: &Group<'_>, order: &[&Step], rows: &[StepRow]) -> Node {
    let first = group.members[0];
    let node = Node { repeats: group.repeats.clone(), ..single(first, &rows[first], group.parent) };
    if group.members.len() == 1 {
        return node;
    }
    let individuals = counted(group.members.len(), "individual");
    let title = match group.shape {
        Shape::Request => format!("you asked to delete {}", counted(group.members.len(), "fact")),
        Shape::Conflict => node.title.clone(),
        Shape::Violation(dependency) => {
            format!("{individuals} lack what they need: {}", sentences::dependency(dependency))
        }
        Shape::Rigid(class) => {
            format!("{individuals} are forgotten: they cannot exist without being {}", instance(class))
        }
        Shape::Forget(why) => format!("{individuals} are forgotten: {why}"),
    };
    let tally = tally(group.members.iter().flat_map(|&at| &order[at].removed));
    let lines = tally
        .into_iter()
        .map(|(fact, count)| Fact { text: format!("{} × {}", grouped(count), fact.text), ..fact });
    let caption = caption(&counted(group.members.len(), "step"), &rows[first]);
    Node { caption, title, lines: lines.collect(), ..node }
}

fn single(at: usize, row: &StepRow, parent: Option<usize>) -> Node {
    Node {
        parent,
        kind: row.kind,
        caption: caption(&format!("step {}", at + 1), row),
        title: row.reason.clone(),
        lines: row.facts.clone(),
        repeats: Vec::new(),
    }
}
