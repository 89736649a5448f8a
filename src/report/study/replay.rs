//! The figures of a replayed study, version by version.

use std::io::{self, Write};

use indexmap::IndexMap;
use serde::Serialize;

use crate::document::{functional, printable};
use crate::report::json::{self, Completeness};
use crate::report::sentences::grouped;
use crate::report::{Names, counted};
use crate::study::replay::{Outcome, Pair, Replay};
use crate::study::statistics::{Agreement, Score, Verdict, Votes, band};

/// A pair in words that outlive its knowledge base.
#[derive(Serialize)]
struct Worded {
    deleted: String,
    candidate: String,
    #[serde(skip)]
    short: String,
}

impl Worded {
    fn new(names: &Names<'_>, Pair { deleted, candidate }: Pair) -> Self {
        let short = format!("{} -> {}", names.assertion(deleted), names.assertion(candidate));
        let [deleted, candidate] =
            [deleted, candidate].map(|own| functional::assertion(&names.ontology.symbols, own));
        Self { deleted, candidate, short }
    }
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    pair: Worded,
    outcome: &'static str,
}

#[derive(Serialize)]
struct Judged {
    #[serde(flatten)]
    pair: Worded,
    verdict: Verdict,
    #[serde(flatten)]
    votes: Votes,
}

#[derive(Serialize)]
pub(crate) struct VersionReport {
    name: String,
    pairs: usize,
    cascades: usize,
    refused: usize,
    existing_violations: usize,
    optimal: bool,
    #[serde(flatten)]
    score: Score,
    precision: Option<f64>,
    recall: Option<f64>,
    disagreements: Vec<Judged>,
    unscored: Vec<Judged>,
    #[serde(skip_serializing_if = "Option::is_none")]
    listing: Option<Vec<Listed>>,
}

impl VersionReport {
    /// `tally` has the pairs that the replay was asked about.
    pub fn new(
        name: &str,
        names: &Names<'_>,
        replay: &Replay,
        tally: &IndexMap<Pair, Votes>,
        with_listing: bool,
    ) -> Self {
        let verdicts =
            tally.values().zip(&replay.asked).map(|(&votes, &outcome)| Verdict::new(outcome, votes));
        let judged = |wanted: [Verdict; 2]| {
            let found = tally.iter().zip(verdicts.clone()).filter(|(_, verdict)| wanted.contains(verdict));
            found
                .map(|((&pair, &votes), verdict)| Judged { pair: Worded::new(names, pair), verdict, votes })
                .collect()
        };
        let listed =
            |&(pair, outcome)| Listed { pair: Worded::new(names, pair), outcome: outcome_name(outcome) };
        let score: Score = verdicts.clone().collect();
        Self {
            name: name.into(),
            pairs: replay.pairs.len(),
            cascades: replay.count(Outcome::Cascades),
            refused: replay.count(Outcome::Refused),
            existing_violations: replay.existing_violations,
            optimal: replay.not_optimal == 0,
            score,
            precision: score.precision(),
            recall: score.recall(),
            disagreements: judged([Verdict::Wrong, Verdict::Missed]),
            unscored: judged([Verdict::Undecided, Verdict::Inapplicable]),
            listing: with_listing.then(|| replay.pairs.iter().map(listed).collect()),
        }
    }

    fn cells(&self) -> Vec<String> {
        let Score { agreed, wrong, missed, .. } = self.score;
        let counts = [self.pairs, self.cascades, self.score.scored(), agreed, wrong, missed].map(grouped);
        let shares =
            [self.precision, self.recall].map(|share| share.map_or("-".into(), |own| format!("{own:.2}")));
        [&[printable(&self.name).into()][..], &counts, &shares].concat()
    }

    fn details(&self, out: &mut impl Write) -> io::Result<()> {
        let name = printable(&self.name);
        for (title, list) in [("Disagreements", &self.disagreements), ("Not scored", &self.unscored)] {
            if !list.is_empty() {
                writeln!(out, "\n{title} in \"{name}\" (deleted -> candidate):")?;
            }
            for Judged { pair, verdict, votes: Votes { yes, no } } in list {
                writeln!(out, "  {:<6}  {}  ({yes} yes, {no} no)", verdict_name(*verdict), pair.short)?;
            }
        }
        if let Some(listing) = &self.listing {
            writeln!(out, "\nPairs of \"{name}\" (deleted -> candidate):")?;
            listing.iter().try_for_each(|own| writeln!(out, "  {:<10}{}", own.outcome, own.pair.short))?;
        }
        Ok(())
    }
}

/// What a reader of the figures must know about how they came about.
pub(crate) fn remarks(replay: &Replay) -> impl Iterator<Item = String> {
    let remarks = [
        (
            replay.existing_violations,
            "violation",
            "from before any deletion, left and not counted as cascades",
        ),
        (
            replay.count(Outcome::Refused),
            "pair",
            "whose deletion the schema rules out, not counted as cascades",
        ),
        (replay.not_optimal, "deletion", "for which a budget ended the search for the best plan"),
    ];
    remarks
        .into_iter()
        .filter(|own| own.0 > 0)
        .map(|(count, noun, rest)| format!("{} {rest}", counted(count, noun)))
}

fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Cascades => "cascades",
        Outcome::Stays => "stays",
        Outcome::Refused => "refused",
        Outcome::Inapplicable => "inapplicable",
    }
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Agreed => "agreed",
        Verdict::Wrong => "wrong",
        Verdict::Missed => "missed",
        Verdict::Kept => "kept",
        Verdict::Undecided => "undecided",
        Verdict::Inapplicable => "inapplicable",
    }
}

/// Who answered, and how well they agree.
#[derive(Serialize)]
pub(crate) struct PanelReport<'a> {
    raters: &'a [String],
    questions: usize,
    answered: usize,
    #[serde(flatten)]
    agreement: Agreement,
    band: Option<&'static str>,
}

impl<'a> PanelReport<'a> {
    pub fn new(raters: &'a [String], votes: &[Votes]) -> Self {
        let agreement = Agreement::new(votes, raters.len());
        let answered = votes.iter().map(|own| own.yes + own.no).sum();
        Self { raters, questions: votes.len(), answered, agreement, band: agreement.kappa.map(band) }
    }

    fn text(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(
            out,
            "\n{} ({}), {}, {} of {} given.",
            counted(self.raters.len(), "rater"),
            printable(&self.raters.join(", ")),
            counted(self.questions, "question"),
            grouped(self.answered),
            counted(self.questions * self.raters.len(), "answer")
        )?;
        let basis = counted(self.agreement.rated_by_all, "question");
        match self.agreement.kappa.zip(self.band) {
            Some((kappa, band)) => {
                writeln!(
                    out,
                    "Fleiss' kappa is {kappa:.3} ({band}), over the {basis} that every rater answered."
                )
            }
            None if self.raters.len() < 2 => writeln!(out, "Fleiss' kappa needs two raters."),
            None => writeln!(
                out,
                "Fleiss' kappa is undefined: it needs both yes and no in the {basis} that every rater answered."
            ),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct StudyReport<'a> {
    versions: &'a [VersionReport],
    /// None if nobody has answered.
    answers: Option<PanelReport<'a>>,
    #[serde(flatten)]
    completeness: Completeness<'a>,
}

impl<'a> StudyReport<'a> {
    pub fn new(versions: &'a [VersionReport], panel: Option<PanelReport<'a>>, gaps: &'a [String]) -> Self {
        let answers = panel.filter(|panel| !panel.raters.is_empty());
        Self { versions, answers, completeness: Completeness::new(gaps) }
    }

    pub fn json(&self, out: &mut impl Write) -> io::Result<()> {
        json::write(out, self)
    }

    pub fn text(&self, out: &mut impl Write) -> io::Result<()> {
        let headings =
            ["version", "pairs", "cascades", "scored", "agreed", "wrong", "missed", "precision", "recall"];
        let columns = if self.answers.is_some() { headings.len() } else { 3 };
        let mut rows = vec![headings.map(String::from).to_vec()];
        rows.extend(self.versions.iter().map(VersionReport::cells));
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..columns).map(width).collect();
        for row in &rows {
            // Padded by hand, since a format's width is limited and a name's length is not.
            write!(out, "{}{}", row[0], " ".repeat(widths[0] - row[0].chars().count()))?;
            row.iter().zip(&widths).skip(1).try_for_each(|(cell, width)| write!(out, "  {cell:>width$}"))?;
            writeln!(out)?;
        }
        self.answers.iter().try_for_each(|panel| panel.text(out))?;
        self.versions.iter().try_for_each(|version| version.details(out))
    }
}
