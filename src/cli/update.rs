//! `unassert update`.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;

use super::answer::Answer;
use super::delivery::Delivery;
use super::script::Script;
use super::solver::Solver;
use super::steering::Steering;
use super::{Console, Source, Status, Task, review};
use crate::deletion::{Plan, Request};
use crate::document::printable;
use crate::error::Result;
use crate::report::plan::PlanReport;
use crate::report::review::{Grounds, Layout, Review};
use crate::sparql::{self, Outcome, Scope, Text};
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  unassert update plant.ttl retire.ru --with metaproperties.ttl --in-place --undo undo.ru
  unassert update plant.ttl undo.ru --verbatim --in-place
  echo 'DELETE WHERE { ?x a :Pump }' | unassert update plant.ttl -";

/// Plan a SPARQL update, whose deletions hold for what follows too, and apply the plan if asked
#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Update {
    #[command(flatten)]
    source: Source,
    /// A file with the update, or - for standard input
    update: PathBuf,
    /// Let WHERE match only the stated triples
    #[arg(long)]
    told: bool,
    /// Apply the update as written, with no reasoning and no check; this is how to apply an --undo file
    #[arg(long, conflicts_with = "Steering")]
    verbatim: bool,
    #[command(flatten)]
    steering: Steering,
    #[command(flatten)]
    delivery: Delivery,
}

impl Task for Update {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        self.steering.check()?;
        self.delivery.check(&self.source)?;
        let script = Script::read(&self.update, console)?;
        let workspace = &mut *if self.verbatim {
            self.source.load(console)
        } else {
            self.source.load_in_context(console)
        }?;
        let mut request = self.steering.request(workspace, &[])?;
        let scope = (!self.verbatim).then_some(if self.told { Scope::Told } else { Scope::Entailed });
        let mut updating =
            ManuallyDrop::new(Updating { workspace, text: script.text(), scope, latest: None });
        self.steering.solve(console, &mut *updating, &mut request, self.delivery.detail.length())?;
        let outcome = ManuallyDrop::new(updating.take(&request)?);
        let review =
            self.delivery.format.layout().map(|layout| updating.review(console, &outcome, &request, layout));
        let review = review.transpose()?;
        console.control.begin("report");
        let report = updating.report_of(&outcome, outcome.plan.clone(), &request)?;
        let answer = ManuallyDrop::new(Answer::of_report(report, self.delivery.format, review)?);
        self.delivery.deliver(console, &answer, &self.steering)?;
        self.source.conclude_with(console, updating.workspace, &answer.report.gaps, || outcome.counts);
        Ok(Status::Done)
    }
}

/// An update that is planned anew for each set of picks.
struct Updating<'a> {
    workspace: &'a mut Workspace,
    text: Text<'a>,
    /// None applies it verbatim.
    scope: Option<Scope>,
    /// With the picks that led to it.
    latest: Option<(Vec<(usize, usize)>, Outcome)>,
}

impl Updating<'_> {
    fn outcome(&mut self, request: &Request) -> Result<Outcome> {
        let Workspace { document, ontology, engine, .. } = &*self.workspace;
        match self.scope {
            Some(scope) => {
                self.workspace.update(self.text, scope, request, self.latest.as_ref().map(|latest| &latest.1))
            }
            None => sparql::update_verbatim(document, ontology, self.text, engine.control()),
        }
    }

    fn take(&mut self, request: &Request) -> Result<Outcome> {
        match self.latest.take_if(|(picks, _)| *picks == request.choose) {
            Some((_, outcome)) => Ok(outcome),
            None => self.outcome(request),
        }
    }

    fn report_of<'a>(
        &'a self,
        outcome: &'a Outcome,
        plan: Plan,
        request: &Request,
    ) -> Result<PlanReport<'a>> {
        let mut report = self.workspace.report_update(outcome, plan, request)?;
        report.is_verbatim = self.scope.is_none();
        Ok(report)
    }

    fn review(
        &mut self,
        console: &Console,
        outcome: &Outcome,
        request: &Request,
        layout: Layout,
    ) -> Result<Review> {
        // The report needs its effects, and other plans are compared with it by their ids.
        self.latest = Some((request.choose.clone(), outcome.clone()));
        let mut review = review::gather(console, self, request, &outcome.plan, layout)?;
        if outcome.has_later_targets && layout != Layout::Dot {
            review.content.omit_later_grounds();
        }
        Ok(review)
    }
}

impl Solver for Updating<'_> {
    fn solve(&mut self, request: &Request) -> Result<Plan> {
        let outcome = self.outcome(request)?;
        Ok(self.latest.insert((request.choose.clone(), outcome)).1.plan.clone())
    }

    fn report(&self, plan: Plan, request: &Request) -> Result<PlanReport<'_>> {
        match &self.latest {
            Some((_, outcome)) => self.report_of(outcome, plan, request),
            None => self.workspace.report(plan, request),
        }
    }

    fn title(&self, _: &Request) -> String {
        format!("Update from {}", printable(self.text.name))
    }

    fn grounds(&mut self, _: &Request) -> Result<Option<Grounds>> {
        match self.latest.as_ref().map_or(&[][..], |latest| &latest.1.first_targets) {
            [] => Ok(None),
            targets => self.workspace.grounds(targets).map(Some),
        }
    }
}
