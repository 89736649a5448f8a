//! Reading only as much of a store as a request can touch.
//!
//! The part that has been read is loaded like any knowledge base. `needs` works out from it what else the request
//! can touch, that is read, and so on until nothing is missing. The request is then planned as usual.

mod names;
mod needs;

use self::names::Wanted;
use self::needs::Needs;
use super::history::History;
use super::options::LoadOptions;
use super::request::{Action, Request};
use super::state::{Reading, State};
use crate::control::Control;
use crate::document::Remote;
use crate::error::{Error, Result};
use crate::store::{self, Neighbourhood, Read, Unanswered};

/// Rounds of reading, and triples loaded in all of them, past which it is cheaper to read the whole store.
const MOST_ROUNDS: usize = 1_000;
const MOST_LOADED: usize = 10_000_000;
/// A larger store is not read whole in the place of a part.
const MOST_TRIPLES: usize = 20_000_000;
const UNANSWERED: &str = "the store cuts short or refuses a query for a part of it";

#[derive(Clone, Copy)]
pub(super) enum Work<'a> {
    Plan(&'a Request),
    Explain(&'a [&'a str]),
}

/// A workspace's knowledge base with the part of the store that it was loaded from.
pub(super) struct Growth<'a> {
    pub state: &'a mut State,
    pub history: &'a mut History,
    /// None once the whole store has been read.
    pub part: &'a mut Option<Neighbourhood>,
}

/// Reads the schema, or everything if that cannot be had by itself.
pub(super) fn open(
    remote: Remote,
    options: &LoadOptions,
    control: &Control,
) -> Result<(State, Option<Neighbourhood>)> {
    let cause = match read_schema(remote.clone(), options, control)? {
        _ if !options.shapes.is_empty() => "shapes can look at any triple",
        Ok(part) => return Ok((load(&part, options, control)?, Some(part))),
        Err(Unanswered) => UNANSWERED,
    };
    Ok((read_whole(remote, options, cause, control)?, None))
}

fn read_schema(remote: Remote, options: &LoadOptions, control: &Control) -> Result<Read<Neighbourhood>> {
    let Ok(mut part) = Neighbourhood::open(remote, control)? else { return Ok(Err(Unanswered)) };
    let (document, ontology) = part.load(&options.with, &options.catalogs, control)?;
    let mut wanted = Wanted::of_schema(&document, &ontology, options);
    Ok(match wanted.sample(&mut part, control)? {
        Ok(_) if wanted.are_hidden(&part) => part.read_blank_triples(control)?.map(|()| part),
        sampled => sampled.map(|_| part),
    })
}

fn load(part: &Neighbourhood, options: &LoadOptions, control: &Control) -> Result<State> {
    let (document, ontology) = part.load(&options.with, &options.catalogs, control)?;
    let mut state = State::new(document, ontology, options.clone(), control)?;
    (state.reading, state.part_version) = (Reading::Part, part.version());
    Ok(state)
}

fn read_whole(
    remote: Remote,
    options: &LoadOptions,
    cause: &'static str,
    control: &Control,
) -> Result<State> {
    control.begin("fetch");
    let refusal = |count| {
        Error::Limit(format!(
            "no part of the store is enough, since {cause}, and its {count} triples are read only on request"
        ))
    };
    let check = |count| if count > MOST_TRIPLES { Err(refusal(count)) } else { Ok(()) };
    let (document, ontology) = store::load(remote, &options.with, &options.catalogs, &check, control)?;
    let mut state = State::new(document, ontology, options.clone(), control)?;
    state.reading = Reading::WholeInstead(cause);
    Ok(state)
}

impl Growth<'_> {
    /// Reads what some work needs, or with None the whole store. After an error the knowledge base is as it was,
    /// or has more of the store.
    pub fn read_for(&mut self, work: Option<Work<'_>>) -> Result<()> {
        if self.part.is_none() {
            return Ok(());
        }
        self.catch_up()?;
        let cause = match work {
            None => "the question is about all of it",
            Some(Work::Explain([])) => "a conflict can be anywhere",
            Some(Work::Plan(Request { action: Action::Verbatim(_), .. })) => {
                "a verbatim update is run on all of it"
            }
            Some(Work::Plan(request)) if request.options.repair => "a fault to repair can be anywhere",
            Some(work) => match self.grow(work)? {
                Ok(()) => return Ok(()),
                Err(cause) => cause,
            },
        };
        let State { document, options, control, .. } = &*self.state;
        let Some(remote) = document.remote().filter(|_| self.part.is_some()) else { return Ok(()) };
        let whole = read_whole(remote.clone(), options, cause, control)?;
        self.replace(whole, false)?;
        *self.part = None;
        Ok(())
    }

    /// After a save, what was read before is out of date.
    fn catch_up(&mut self) -> Result<()> {
        let State { document, options, control, .. } = &*self.state;
        let (Some(saved), Some(remote)) = (&self.history.saved, document.remote()) else { return Ok(()) };
        if !saved.since.is_empty() {
            return Err(Error::Input(
                "more of the store must be read, so the undo of what was saved must be saved first".into(),
            ));
        }
        (*self.state, *self.part) = open(remote.clone(), options, control)?;
        *self.history = History::default();
        Ok(())
    }

    /// The inner error is why no part is enough.
    fn grow(&mut self, work: Work<'_>) -> Result<std::result::Result<(), &'static str>> {
        let (control, mut loaded) = (self.state.control.clone(), 0);
        let mut wanted = Wanted::of_request(&self.state.document, &self.state.ontology, work);
        let mut has_new_names = true;
        for _ in 0..MOST_ROUNDS {
            let Some(part) = self.part else { return Ok(Ok(())) };
            control.begin("fetch");
            if std::mem::take(&mut has_new_names) && wanted.sample(part, &control)?.is_err() {
                return Ok(Err(UNANSWERED));
            }
            // A call that was cancelled may have read more than it loaded.
            if part.version() != self.state.part_version {
                loaded += part.len();
                let state = load(part, &self.state.options, &control)?;
                self.replace(state, true)?;
            }
            let Some(part) = self.part.as_mut().filter(|_| loaded <= MOST_LOADED) else { break };
            let needs = self.state.needs(work, part)?;
            control.begin("fetch");
            let read = match needs {
                Needs::Nothing => return Ok(Ok(())),
                Needs::Everything(cause) => return Ok(Err(cause)),
                Needs::Lookups(lookups) => part.advance(&lookups, &control)?,
                Needs::BlankTriples => part.read_blank_triples(&control)?,
                Needs::Names => match wanted.widen(part) {
                    (false, lookups) if lookups.is_empty() => return Ok(Ok(())),
                    (has_words, lookups) => {
                        has_new_names = has_words;
                        part.advance(&lookups, &control)?
                    }
                },
            };
            if read.is_err() {
                return Ok(Err(UNANSWERED));
            }
        }
        Ok(Err("the request reaches too far"))
    }

    /// Takes a knowledge base with more of the store, and makes the commits so far in it.
    fn replace(&mut self, mut state: State, keeps_blank_labels: bool) -> Result<()> {
        *self.history =
            self.history.replayed(&self.state.ontology.symbols.terms, &mut state, keeps_blank_labels)?;
        *self.state = state;
        Ok(())
    }
}
