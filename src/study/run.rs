//! Replaying every version of a study, into results that outlive their workspaces.

use std::path::{Path, PathBuf};

use super::answers::Answers;
use super::file::{Study, Version};
use super::questionnaire::Sampling;
use super::replay::{Cascades, Effect, Pair};
use super::statistics::{Verdict, Votes};
use super::wording::Wording;
use crate::control::Control;
use crate::document::{Audience, Text, parse_assertion, write_texts};
use crate::error::{Error, Result};
use crate::workspace::{Assertion, Exporter, LoadOptions, State, Statistics, Workspace};

/// How to replay a study. Start from the default, and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// For each version. Its files add to those of the version, and its context wins.
    pub load: LoadOptions,
    /// Lists every pair with what its deletion does.
    pub list_pairs: bool,
    /// Draws a questionnaire from the first version.
    pub sampling: Option<Sampling>,
}

/// The figures of a replayed study.
#[derive(Debug)]
#[non_exhaustive]
pub struct Replay {
    /// Remarks on the files that leave the figures complete.
    pub warnings: Vec<String>,
    /// What could not be taken into account. The figures are complete only if this is empty.
    pub gaps: Vec<String>,
    /// The one that the options asked for.
    pub questionnaire: Option<Questionnaire>,
    /// Those of the last version's reasoner.
    pub statistics: Statistics,
    pub(crate) versions: Vec<Replayed>,
    pub(crate) raters: Vec<String>,
    /// For each question, as the first version tells them apart.
    pub(crate) votes: Vec<Votes>,
}

#[derive(Debug)]
pub(crate) struct NamedPair {
    pub deleted: Assertion,
    pub candidate: Assertion,
}

/// One version's figures, as `Cascades` defines them.
#[derive(Debug)]
pub(crate) struct Replayed {
    pub name: String,
    pub pairs: usize,
    pub cascades: usize,
    pub refused: usize,
    pub existing_violations: usize,
    pub not_optimal: usize,
    pub asked: Vec<(NamedPair, Verdict, Votes)>,
    pub listing: Option<Vec<(NamedPair, Effect)>>,
}

/// Questions for raters, as a page to print and a sheet to fill in.
#[derive(Debug)]
#[non_exhaustive]
pub struct Questionnaire {
    /// The page.
    pub html: String,
    /// The sheet.
    pub csv: String,
    /// How many questions it has.
    pub questions: usize,
    /// How many of them are cascades.
    pub cascades: usize,
    audience: Audience,
}

impl Questionnaire {
    /// Writes both files or neither. None is ever replaced, since a sheet may hold someone's answers.
    /// They are no more readable than the knowledge base.
    ///
    /// # Errors
    /// [`Error::Input`] if either exists or cannot be written.
    pub fn save(&self, page: &Path, sheet: &Path, control: &Control) -> Result<()> {
        control.begin_writing()?;
        let texts =
            [(page, &self.html), (sheet, &self.csv)].map(|(path, text)| Text { path, text, force: false });
        write_texts(&texts, self.audience, control).map_err(|error| match error {
            Error::Exists(message) => Error::Input(message),
            other => other,
        })
    }
}

/// Finds the cascades in each version of a study, and scores them against its answer sheets.
///
/// # Errors
/// [`Error::Input`] for a study or a sheet that cannot be read, and those of [`Workspace::plan`].
pub fn replay(study: &Path, options: &ReplayOptions, control: &Control) -> Result<Replay> {
    let mut warnings = Vec::new();
    let encoding = options.load.encoding.as_deref();
    let study = Study::read(study, encoding)?;
    let answers = Answers::read(&study.answers, encoding, &mut warnings)?;
    let (gaps, questionnaire, statistics, versions, votes) = Default::default();
    let mut replay =
        Replay { warnings, gaps, questionnaire, statistics, versions, raters: answers.raters.clone(), votes };
    for version in &study.versions {
        let place = format!("version \"{}\"", version.name);
        let gaps = replay.add(version, &answers, options, control).map_err(|error| error.at(&place))?;
        replay.gaps.extend(gaps.iter().map(|gap| format!("{place}: {gap}")));
    }
    Ok(replay)
}

impl Replay {
    /// Returns the version's gaps.
    fn add(
        &mut self,
        version: &Version,
        answers: &Answers,
        options: &ReplayOptions,
        control: &Control,
    ) -> Result<Vec<String>> {
        let with: Vec<PathBuf> = [&version.with[..], &options.load.with].concat();
        let context = options.load.context.clone().or(version.context.clone());
        let mut workspace =
            Workspace::open(&version.file, &LoadOptions { with, context, ..options.load.clone() }, control)?;
        self.warnings.extend(workspace.warnings());
        let gaps = workspace.call(control, |state| {
            let State { document, ontology, .. } = &mut *state;
            let tally = answers.tally(|text| parse_assertion(document, ontology, text))?;
            let found = Cascades::run(state, &Vec::from_iter(tally.keys().copied()))?;
            let mut exporter = Exporter::new(state.names());
            if self.versions.is_empty() {
                self.votes = tally.values().copied().collect();
                self.questionnaire =
                    options.sampling.map(|sampling| draw(sampling, &found, &exporter)).transpose()?;
            }
            let mut named = |pair: Pair| NamedPair {
                deleted: exporter.assertion(pair.deleted),
                candidate: exporter.assertion(pair.candidate),
            };
            let asked = tally.iter().zip(&found.asked);
            self.versions.push(Replayed {
                name: version.name.clone(),
                pairs: found.pairs.len(),
                cascades: found.count(Effect::Cascades),
                refused: found.count(Effect::Refused),
                existing_violations: found.existing_violations,
                not_optimal: found.not_optimal,
                asked: asked
                    .map(|((&pair, &votes), &effect)| (named(pair), Verdict::new(effect, votes), votes))
                    .collect(),
                listing: options
                    .list_pairs
                    .then(|| found.pairs.iter().map(|&(pair, effect)| (named(pair), effect)).collect()),
            });
            state.gaps(true)
        })?;
        self.statistics = workspace.statistics();
        Ok(gaps)
    }
}

fn draw(sampling: Sampling, found: &Cascades, exporter: &Exporter<'_>) -> Result<Questionnaire> {
    let sample = sampling.draw(found);
    if sample.pairs.is_empty() {
        return Err(Error::Input("it has no pairs to ask about".into()));
    }
    let wording = Wording { names: exporter.names, pairs: &sample.pairs };
    Ok(Questionnaire {
        html: wording.html(),
        csv: wording.csv(),
        questions: sample.pairs.len(),
        cascades: sample.cascades,
        audience: exporter.names.document.audience(),
    })
}
