//! The SPARQL that `query` and `update` read from a file or from standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use unassert::Error;
use unassert::workspace::Sparql;

use crate::cli::{Console, Result};

/// Bytes of a query or an update.
const SIZE: u64 = 1 << 30;

pub(in crate::cli) fn read(path: &Path, told: bool, console: &Console) -> Result<Sparql> {
    let is_piped = path == Path::new("-");
    let name = if is_piped { "standard input".into() } else { path.display().to_string() };
    let mut bytes = Vec::new();
    let mut from_input = || io::stdin().take(SIZE + 1).read_to_end(&mut bytes);
    let read = match is_piped {
        // A progress bar would draw over what is being typed.
        true if io::stdin().is_terminal() => console.wait(from_input)?,
        true => from_input(),
        false => File::open(path).and_then(|file| file.take(SIZE + 1).read_to_end(&mut bytes)),
    };
    let hint = if name.contains('{') { "; SPARQL goes in a file, or on standard input with -" } else { "" };
    if read.map_err(|error| Error::Input(format!("{name}: cannot be read: {error}{hint}")))? as u64 > SIZE {
        return Err(Error::Input(format!("{name}: is larger than the limit of {} MiB", SIZE >> 20)));
    }
    let encoding = console.state().encoding.clone();
    let mut sparql = Sparql::decode(&name, bytes, encoding.as_deref())?;
    console.warn(sparql.text.trim().is_empty().then(|| format!("{name}: is empty")).as_slice());
    sparql.told = told;
    Ok(sparql)
}
