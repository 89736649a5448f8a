//! Which IRIs depend on where a file lies, and how to write them so that they still do.
//!
//! Reading makes every IRI absolute: in `/home/ann/card.ttl`, `<#me>` is `file:///home/ann/card.ttl#me`. Such
//! an IRI *floats*. Written in full it would publish the path, and name another node in any other checkout. An IRI
//! that a file or a request spells in full, such as `<file:///srv/manual.pdf>`, is *fixed* and stays so.

use std::borrow::Cow;
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use oxiri::Iri;
use regex::{Captures, Regex};
use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::fault::{Fault, FileResult};
use super::lexical::has_scheme;
use super::read::{self, Parsed};
use super::source::{IN_MEMORY, Source};
use crate::control::Control;

/// A base under which no real IRI lies. What moves there when a file is read with it, floats.
const ELSEWHERE: &str = "unassert-elsewhere://";
/// Its path is deep, so that `../../x` stays apart from `/x`.
const STEP: &str = "/unassert-step";

/// What a knowledge base knows about its floating IRIs.
#[derive(Debug, Default)]
pub(super) struct References {
    /// The base that the user gave to all files. Without one, each has its location.
    given: Option<String>,
    /// The folder of each file that was named, as the start of an IRI.
    folders: Vec<String>,
    /// The files that have IRIs which may float, with the hashes of those.
    candidates: Vec<Candidates>,
    /// Telling them apart can take a second reading, so it waits until one is written.
    survey: OnceLock<Survey>,
    requested: Mutex<Requested>,
    control: Control,
}

#[derive(Debug)]
struct Candidates {
    source: Source,
    hashes: Vec<u64>,
    /// Whether one lies outside the file's folder.
    reach_outside: bool,
    /// Whether the file has plain lines, which spell every IRI in full.
    are_fixed: bool,
}

#[derive(Debug, Default)]
struct Survey {
    floating: FxHashSet<u64>,
    fixed: FxHashSet<u64>,
    fixed_namespaces: Vec<String>,
    /// The paths of references that begin with `/`, as Solid's `</inbox/>` does.
    rooted: FxHashSet<u64>,
}

/// What requests have spelt.
#[derive(Debug, Default)]
struct Requested {
    in_full: FxHashSet<u64>,
    rooted: FxHashSet<u64>,
}

fn hash(text: &str) -> u64 {
    xxh3_64(text.as_bytes())
}

/// Whether the set has the text, or a namespace of it.
fn covers(set: &FxHashSet<u64>, text: &str) -> bool {
    let ends = text.match_indices(['/', '#', '_']).map(|(at, _)| at + 1);
    ends.chain([text.len()]).any(|end| set.contains(&hash(&text[..end])))
}

/// The scheme and the authority of an IRI, and the rest. Without an authority, all before the fragment is the origin.
fn split_origin(iri: &str) -> (&str, &str) {
    let end = match iri.split_once(':') {
        Some((scheme, rest)) if rest.starts_with("//") => {
            rest[2..].find(['/', '?', '#']).map(|at| scheme.len() + 3 + at)
        }
        _ => iri.find('#'),
    };
    iri.split_at(end.unwrap_or(iri.len()))
}

/// The path, and the query and fragment after it.
fn split_path(rest: &str) -> (&str, &str) {
    rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()))
}

fn folder(iri: &str) -> &str {
    let (origin, rest) = split_origin(iri);
    &iri[..origin.len() + split_path(rest).0.rfind('/').map_or(0, |at| at + 1)]
}

/// The IRI that a reference stands for.
pub(super) fn resolved(base: &str, reference: &str) -> String {
    match has_scheme(reference) {
        true => reference.into(),
        false => Iri::parse_unchecked(base).resolve_unchecked(reference).into_inner(),
    }
}

/// A reference that leads from the base to the IRI. Oxiri's would name the whole path of anything above the base.
pub(super) fn reference(base: &str, iri: &str) -> Option<String> {
    let ((origin, rest), (base_origin, base_rest)) = (split_origin(iri), split_origin(base));
    let ((path, tail), base_path) = (split_path(rest), split_path(base_rest).0);
    let shared = path.split_inclusive('/').zip(base_path.split_inclusive('/'));
    let shared: usize = shared.take_while(|(a, b)| a == b && a.ends_with('/')).map(|(a, _)| a.len()).sum();
    let (up, down) = ("../".repeat(base_path[shared..].matches('/').count()), &path[shared..]);
    // These would be taken for the document itself, a scheme, a root or a keyword of JSON-LD.
    let is_risky = down.split('/').next().is_some_and(|first| first.is_empty() || first.contains([':', '@']));
    let by_path = [if up.is_empty() && is_risky { "./" } else { &up }, down, tail].concat();
    let fitting = [tail.into(), by_path].into_iter().filter(|_| origin == base_origin);
    fitting.into_iter().find(|reference| resolved(base, reference) == iri)
}

impl References {
    pub fn new(given: Option<String>, control: &Control) -> Self {
        Self { given, control: control.clone(), ..Self::default() }
    }

    pub fn has_given_base(&self) -> bool {
        self.given.is_some()
    }

    /// Whether a file has IRIs that depend on where it lies.
    pub fn depend_on_location(&self) -> FileResult<bool> {
        Ok(self.given.is_none() && !self.survey()?.floating.is_empty())
    }

    /// Whether a relative reference in some file could have given this IRI.
    fn may_float(&self, iri: &str) -> bool {
        match self.given.as_deref().map(|base| split_origin(base).0) {
            Some(origin) => iri.starts_with(origin) && split_origin(iri).0 == origin,
            None => iri.starts_with("file://") || iri.starts_with(split_origin(IN_MEMORY).0),
        }
    }

    /// Among a file's IRIs and namespaces.
    fn candidates_in<'t>(&self, Parsed { terms, prefixes, .. }: &'t Parsed) -> impl Iterator<Item = &'t str> {
        let iris = terms.ids().filter(|&term| terms.is_iri(term)).map(|term| terms.text(term));
        iris.chain(prefixes.iter().map(|(_, iri)| iri.as_str())).filter(|iri| self.may_float(iri))
    }

    /// Takes note of a file that has been read, and says whether it has an IRI that may float.
    pub fn add_file(&mut self, source: &Source, parsed: &Parsed, is_editable: bool) -> bool {
        let home = folder(&source.base);
        if is_editable && !self.folders.last().is_some_and(|last| home.starts_with(last.as_str())) {
            self.folders.push(home.into());
        }
        let mut reach_outside = false;
        let iris = self.candidates_in(parsed).inspect(|iri| reach_outside |= !iri.starts_with(home));
        let hashes: Vec<u64> = iris.map(hash).collect();
        let has_any = !hashes.is_empty()
            || parsed.base.as_ref().is_some_and(|base| *base != source.base && self.may_float(base));
        self.candidates.extend(has_any.then(|| Candidates {
            source: source.clone(),
            hashes,
            reach_outside,
            are_fixed: parsed.streamed,
        }));
        has_any
    }

    /// Takes note of the IRIs in angle brackets that a request has, since they may be new.
    pub fn add_request(&self, text: &str) {
        let mut requested = self.requested.lock().unwrap_or_else(PoisonError::into_inner);
        for iri in text.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0)) {
            if iri.starts_with('/') {
                requested.rooted.insert(hash(iri));
            } else if self.may_float(iri) {
                requested.in_full.insert(hash(iri));
            }
        }
    }

    fn may_spell_in_full(&self, text: &str) -> bool {
        let origin = self.given.as_deref().map_or("file:", |base| split_origin(base).0);
        // JSON-LD may escape the slashes, and keep its namespaces in another file. `profile:` is no sign.
        let is_start = |(at, _): (usize, &str)| !text[..at].ends_with(char::is_alphabetic);
        text.contains("\"@context\"") || text.match_indices(origin).any(is_start)
    }

    /// The file as it would be read somewhere else, unless it is plain that all its candidates float.
    fn read_elsewhere(&self, source: &Source, reach_outside: bool) -> FileResult<Option<Parsed>> {
        if !reach_outside && !self.may_spell_in_full(&source.text(&self.control)?.text) {
            return Ok(None);
        }
        let mut moved = source.clone();
        moved.base = format!("{ELSEWHERE}{}/file", STEP.repeat(32));
        Ok(Some(read::read(&moved, &self.control)?.1))
    }

    fn survey(&self) -> FileResult<&Survey> {
        if let Some(survey) = self.survey.get() {
            return Ok(survey);
        }
        let mut survey = Survey::default();
        for Candidates { source, hashes, reach_outside, are_fixed } in &self.candidates {
            if *are_fixed {
                survey.fixed.extend(hashes);
                continue;
            }
            let moved = self.read_elsewhere(source, *reach_outside)?.unwrap_or_default();
            let Parsed { terms, prefixes, base, .. } = &moved;
            let fixed: FxHashSet<u64> = self.candidates_in(&moved).map(hash).collect();
            survey.floating.extend(hashes.iter().filter(|candidate| !fixed.contains(candidate)));
            survey.fixed.extend(fixed);
            let iris = terms.ids().filter(|&term| terms.is_iri(term));
            let paths = iris.filter_map(|term| terms.text(term).strip_prefix(ELSEWHERE));
            survey.rooted.extend(paths.filter(|path| !path.starts_with(STEP)).map(hash));
            let namespaces = prefixes.iter().map(|(_, iri)| iri.as_str()).chain(base.as_deref().map(folder));
            survey.fixed_namespaces.extend(namespaces.filter(|iri| self.may_float(iri)).map(String::from));
        }
        Ok(self.survey.get_or_init(|| survey))
    }

    /// An IRI that no file has follows its namespace, and else the request that brought it.
    fn floats(&self, iri: &str) -> FileResult<bool> {
        if !self.may_float(iri) {
            return Ok(false);
        }
        let Survey { floating, fixed, fixed_namespaces, .. } = self.survey()?;
        if floating.contains(&hash(iri)) {
            return Ok(true);
        } else if fixed.contains(&hash(iri)) || fixed_namespaces.iter().any(|space| iri.starts_with(space)) {
            return Ok(false);
        }
        // Answers show local IRIs in full, and people paste them into requests.
        let is_near = self.given.is_none() && self.folders.iter().any(|home| iri.starts_with(home));
        let requested = self.requested.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(is_near && !floating.is_empty() || !covers(&requested.in_full, iri))
    }

    /// The reference to write for a floating IRI where `base` is in force, or None if the IRI can stand as it is.
    /// It fails if only a local path could name the IRI there.
    pub fn spell(&self, iri: &str, base: Option<&str>) -> FileResult<Option<String>> {
        if !self.floats(iri)? {
            return Ok(None);
        }
        let (origin, path) = split_origin(iri);
        let is_rooted = self.survey()?.rooted.contains(&hash(path))
            || self.requested.lock().unwrap_or_else(PoisonError::into_inner).rooted.contains(&hash(path));
        let spelt = base.and_then(|base| match is_rooted && split_origin(base).0 == origin {
            true => Some(path.into()),
            false => reference(base, iri),
        });
        if spelt.is_none() && self.given.is_none() { Err(leak(iri)) } else { Ok(spelt) }
    }

    pub fn at<'a>(&'a self, base: &'a str) -> Place<'a> {
        Place { references: self, base, shortening: Shortening::None }
    }

    /// Refuses a written file that spells a floating IRI in full. `parsed` is what it holds.
    pub fn check_written(&self, written: &Source, parsed: &Parsed) -> FileResult<()> {
        if self.given.is_some() || self.candidates_in(parsed).next().is_none() {
            return Ok(());
        }
        let moved = if parsed.streamed {
            None
        } else {
            Some(self.read_elsewhere(written, false)?.unwrap_or_default())
        };
        for iri in self.candidates_in(moved.as_ref().unwrap_or(parsed)) {
            if self.floats(iri)? && !self.survey()?.fixed.contains(&hash(iri)) {
                return Err(leak(iri));
            }
        }
        Ok(())
    }

    /// An update that we have made, with its floating IRIs relative to the base.
    pub fn in_update(&self, update: String, base: &str) -> FileResult<String> {
        static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r#"IRI\("((?:\\.|[^"\\])*)"\)|"(?:\\.|[^"\\])*"|<([^<>"\s]*)>"#;
            Regex::new(pattern).expect("a valid pattern")
        });
        if self.given.is_none()
            && !["file://", split_origin(IN_MEMORY).0].iter().any(|sign| update.contains(sign))
        {
            return Ok(update);
        }
        let mut outcome = Ok(());
        let relative = TOKEN.replace_all(&update, |token: &Captures<'_>| {
            let iri = token.get(1).or(token.get(2)).map_or("", |iri| iri.as_str());
            match self.spell(iri, Some(base)) {
                // `<./>` means the folder also if the update is then given one of its files.
                Ok(Some(reference)) if base.ends_with('/') && split_path(&reference).0.is_empty() => {
                    return token[0].replacen(iri, &format!("./{reference}"), 1);
                }
                Ok(Some(reference)) => return token[0].replacen(iri, &reference, 1),
                Ok(None) => {}
                Err(fault) => outcome = Err(fault),
            }
            token[0].to_owned()
        });
        outcome.map(|()| relative.into_owned())
    }
}

fn leak(iri: &str) -> Fault {
    Fault::Unfit(format!(
        "it would hold a local path: <{iri}> comes from a relative IRI, which has no such form there; \
         --base IRI gives the files a base of your choice"
    ))
}

/// A place in a text that is being written.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub references: &'a References,
    /// The base that is in force there.
    pub base: &'a str,
    pub shortening: Shortening,
}

/// Which IRIs a file writes relative to the base that it declares. That is a matter of style alone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shortening {
    #[default]
    None,
    /// `#a`
    Fragments,
    /// `parts/a` too.
    Paths,
}

impl Shortening {
    pub fn learn(&mut self, spelt: &str) {
        if !spelt.is_empty() && !has_scheme(spelt) {
            *self = (*self).max(if spelt.starts_with('#') { Self::Fragments } else { Self::Paths });
        }
    }
}

impl<'a> Place<'a> {
    /// An IRI that has no relative form stays whole, and `check_written` refuses the result.
    pub fn spell(self, iri: &str) -> Cow<'_, str> {
        let is_styled = self.shortening != Shortening::None && !self.references.may_float(self.base);
        let is_usual = |short: &String| match self.shortening {
            Shortening::Paths => !short.starts_with("../"),
            _ => short.starts_with('#'),
        };
        let by_style = || is_styled.then(|| reference(self.base, iri)).flatten().filter(is_usual);
        self.references
            .spell(iri, Some(self.base))
            .ok()
            .flatten()
            .or_else(by_style)
            .map_or(iri.into(), Cow::Owned)
    }

    pub fn with_base<'b>(self, base: &'b str) -> Place<'b>
    where
        'a: 'b,
    {
        Place { base, ..self }
    }
}

/// Says so if some IRIs differ only because each file's location is its base.
pub(super) fn base_hint(iris: &[impl AsRef<str>]) -> &'static str {
    let end = |iri: &'_ str| iri.strip_prefix("file://").map(|path| super::local_name(path).to_owned());
    let first = iris.first().and_then(|iri| end(iri.as_ref()));
    match first.is_some() && iris.iter().all(|iri| end(iri.as_ref()) == first) {
        true => {
            "; each file's location is its base, and if these are one thing, --base IRI gives all files one base"
        }
        false => "",
    }
}

#[cfg(test)]
mod tests {
    use super::reference;

    #[test]
    fn a_reference_names_no_more_of_the_path_than_it_must() {
        for (iri, expected) in [
            ("file:///home/ann/kb/card.ttl#me", Some("#me")),
            ("file:///home/ann/kb/card.ttl", Some("")),
            ("file:///home/ann/kb/", Some("./")),
            ("file:///home/ann/kb/#me", Some("./#me")),
            ("file:///home/ann/kb/raw/a.csv?v=1", Some("raw/a.csv?v=1")),
            ("file:///home/ann/kb/a:b", Some("./a:b")),
            ("file:///home/ann/kb/@id", Some("./@id")),
            ("file:///home/ann/kb", Some("../kb")),
            ("file:///home/bob/card.ttl#me", Some("../../bob/card.ttl#me")),
            ("http://example.org/home/ann/kb/x", None),
        ] {
            assert_eq!(reference("file:///home/ann/kb/card.ttl", iri).as_deref(), expected);
        }
        assert_eq!(reference("urn:uuid:", "urn:uuid:#_b1").as_deref(), Some("#_b1"));
        assert_eq!(reference("urn:uuid:", "urn:uuid:e1"), None);
    }
}
