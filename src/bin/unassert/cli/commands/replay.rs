//! `unassert replay`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use unassert::Error;
use unassert::study::{self, ReplayOptions, Sampling};

use crate::cli::arguments::output::TextOrJson;
use crate::cli::{Console, Result, Source, Status, Task, counted};

const ASKING: &str = "Drawing a questionnaire";

/// Replay a case study: find the cascades, draw a questionnaire and score its answers
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  unassert replay study.toml --questionnaire round-1")]
#[command(mut_arg("file", |file| file.value_name("STUDY").help("The study, a TOML file")))]
pub(in crate::cli) struct Replay {
    #[command(flatten)]
    source: Source,
    /// How to print the figures
    #[arg(long, default_value = "text")]
    format: TextOrJson,
    /// List every pair with its outcome
    #[arg(long)]
    pairs: bool,
    #[command(flatten)]
    asking: Asking,
}

#[derive(Debug, Args)]
struct Asking {
    /// Write NAME.html to print and NAME.csv to fill in, from the study's first version
    #[arg(long, value_name = "NAME", help_heading = ASKING)]
    questionnaire: Option<PathBuf>,
    /// How many questions to ask
    #[arg(long, value_name = "N", default_value = "40", requires = "questionnaire", help_heading = ASKING)]
    questions: NonZeroUsize,
    /// How many of them are cascades [default: 11 in 40, or their own share if that is larger]
    #[arg(long, value_name = "N", requires = "questionnaire", help_heading = ASKING)]
    cascades: Option<usize>,
    /// The same seed draws the same questions
    #[arg(long, value_name = "N", default_value = "1", requires = "questionnaire", help_heading = ASKING)]
    seed: u64,
}

impl Task for Replay {
    fn source(&self) -> Option<&Source> {
        Some(&self.source)
    }

    fn run(&self, console: &Console) -> Result<Status> {
        let paths = self.asking.paths()?;
        let mut options = ReplayOptions::default();
        (options.load, options.list_pairs) = (self.source.options(), self.pairs);
        options.sampling = paths.is_some().then(|| self.asking.sampling());
        let replay = study::replay(self.source.file(), &options, &console.control())?;
        console.warn(&replay.warnings);
        console.warn_of_gaps(&replay.gaps, console.style());
        console.note(&replay.notes());
        if let Some(([page, sheet], drawn)) = paths.zip(replay.questionnaire.as_ref()) {
            drawn.save(&page, &sheet, &console.control())?;
            let (questions, cascades) =
                (counted(drawn.questions, "question"), counted(drawn.cascades, "cascade"));
            console.note(&[format!(
                "wrote {questions} ({cascades}) to {} and {}",
                page.display(),
                sheet.display()
            )]);
        }
        console.print(&replay, self.format, console.style())?;
        console.conclude_with(&replay.gaps, || replay.statistics);
        Ok(Status::Done)
    }
}

impl Asking {
    /// The page and the sheet. Neither is ever replaced, since a sheet may hold someone's answers.
    fn paths(&self) -> Result<Option<[PathBuf; 2]>> {
        let Some(name) = &self.questionnaire else { return Ok(None) };
        if self.cascades.is_some_and(|cascades| cascades > self.questions.get()) {
            return Err(Error::Input("--cascades cannot exceed --questions".into()));
        }
        let is_suffixed = name.extension().is_some_and(|own| own == "html" || own == "csv");
        let stem = if is_suffixed { name.with_extension("") } else { name.clone() };
        let paths = ["html", "csv"].map(|extension| stem.with_added_extension(extension));
        match paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            Some(path) => Err(Error::Input(format!("{}: already exists; give another name", path.display()))),
            None => Ok(Some(paths)),
        }
    }

    fn sampling(&self) -> Sampling {
        let mut sampling = Sampling::default();
        (sampling.seed, sampling.questions, sampling.cascades) =
            (self.seed, self.questions.get(), self.cascades);
        sampling
    }
}
