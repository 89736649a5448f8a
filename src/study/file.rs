//! The TOML file that describes a study. Every later release must open what this one accepts.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::read_text;
use crate::error::{Error, Result};

const FORMAT: u32 = 1;

/// Read first, so that a newer file is refused for its format and not for a key that is new in it.
#[derive(Deserialize)]
struct Head {
    format: Option<u32>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Study {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(default)]
    pub answers: Vec<PathBuf>,
    /// Never empty.
    #[serde(default, rename = "version")]
    pub versions: Vec<Version>,
}

/// One state of the knowledge base and its metaproperties.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Version {
    pub name: String,
    pub file: PathBuf,
    #[serde(default)]
    pub with: Vec<PathBuf>,
    pub context: Option<String>,
}

impl Study {
    /// The paths in the file count from its own folder.
    pub fn read(path: &Path, encoding: Option<&str>) -> Result<Self> {
        let text = read_text(path, encoding)?;
        let mut study =
            Self::parse(&text).map_err(|cause| Error::Input(format!("{}{cause}", path.display())))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let files = study.versions.iter_mut().flat_map(|own| own.with.iter_mut().chain([&mut own.file]));
        files.chain(&mut study.answers).for_each(|file| *file = folder.join(&file));
        Ok(study)
    }

    /// A failure is what follows the file's name in the message.
    fn parse(text: &str) -> std::result::Result<Self, String> {
        match deserialise::<Head>(text)?.format {
            Some(FORMAT) => {}
            Some(other) => return Err(format!(": this release reads study format {FORMAT}, not {other}")),
            None => return Err(format!(": a study file must begin with format = {FORMAT}")),
        }
        let (study, mut names) = (deserialise::<Self>(text)?, FxHashSet::default());
        if study.versions.is_empty() {
            return Err(": a study needs a [[version]] with a name and a file".into());
        }
        if let Some(twice) = study.versions.iter().find(|version| !names.insert(version.name.clone())) {
            return Err(format!(": two versions are named \"{}\"", twice.name));
        }
        Ok(study)
    }
}

fn deserialise<T: DeserializeOwned>(text: &str) -> std::result::Result<T, String> {
    toml::from_str(text).map_err(|error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        format!(":{line}: not a valid study file (TOML): {}", error.message())
    })
}
