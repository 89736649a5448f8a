//! `--interactive`: a question for each choice, and a confirmation.

use std::io::{self, IsTerminal};

use super::Console;
use super::solver::{Solver, choose_option, choosing, unless_stopped};
use crate::deletion::{Plan, Request};
use crate::document::printable;
use crate::error::{Error, Result};
use crate::report::Length;

/// Each option that is offered costs a plan.
const OFFERED_OPTIONS: usize = 6;

pub(super) fn require_terminal() -> Result<()> {
    match io::stdin().is_terminal() && io::stderr().is_terminal() {
        true => Ok(()),
        false => Err(Error::Input("--interactive needs a terminal; in a script, use --choose".into())),
    }
}

fn declined() -> Error {
    Error::Limit("the plan was not confirmed; nothing was written".into())
}

/// The reply in lower case. The end of the input declines.
fn ask(console: &Console, question: &str) -> Result<String> {
    console.aside(question.as_bytes());
    let mut reply = String::new();
    match console.wait(|| io::stdin().read_line(&mut reply))? {
        Ok(0) | Err(_) => {
            console.aside(b"\n");
            Err(declined())
        }
        Ok(_) => Ok(reply.trim().to_lowercase()),
    }
}

/// Adds the user's picks to the request, and returns the plan that they lead to.
pub(super) fn choose(
    console: &Console,
    solver: &mut impl Solver,
    request: &mut Request,
    length: Length,
) -> Result<Plan> {
    let (mut plan, mut position) = (solver.solve(request)?, 0);
    while let Some(choice) = plan.alternatives[0].choices.get(position) {
        let (best, offered) = (choice.taken, length.shown(choice.options.len(), OFFERED_OPTIONS));
        let mut answers = Vec::new();
        for option in 0..offered.max(best + 1) {
            answers.push(match option == best {
                true => Ok(plan.clone()),
                false => unless_stopped(console, solver.solve(&choosing(request, (position, option))))?,
            });
        }
        let report = solver.report(plan.clone(), request)?;
        console.show(|out| report.question(out, position, &answers));
        let Some(option) = pick(console, best, &answers)? else { break };
        // Even the best is pinned, or a later pick could make the search revise it.
        *request = choosing(request, (position, option));
        (plan, position) = (answers.swap_remove(option)?, position + 1);
    }
    if !request.choose.is_empty() {
        console.note(&[format!("{} gives this plan without the questions", choose_option(request))]);
    }
    Ok(plan)
}

/// None takes the best option here and in every choice to come.
fn pick(console: &Console, best: usize, answers: &[Result<Plan>]) -> Result<Option<usize>> {
    let question = format!("Which? 1-{}, a (the best for all), q (quit) [{}]: ", answers.len(), best + 1);
    loop {
        let reply = ask(console, &question)?;
        let option = reply.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match (reply.as_str(), option.and_then(|option| answers.get(option))) {
            ("", _) => return Ok(Some(best)),
            ("a", _) => return Ok(None),
            ("q", _) => return Err(declined()),
            (_, Some(Ok(_))) => return Ok(option),
            (_, Some(Err(_))) => console.aside(b"That option is not possible.\n"),
            (_, None) => console.aside(b"That is none of the options.\n"),
        }
    }
}

pub(super) fn confirm(console: &Console, question: &str) -> Result<()> {
    loop {
        match ask(console, &format!("\n{} [y/N]: ", printable(question)))?.as_str() {
            "y" | "yes" => return Ok(()),
            "" | "n" | "no" | "q" => return Err(declined()),
            _ => {}
        }
    }
}
