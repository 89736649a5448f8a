//! The commands that the documentation shows, run as a reader would.
//!
//! A page's `sh` blocks run in order in one folder. A `text` block right after one is part of what
//! it prints, with `...` for any lines.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;

use crate::support::{ENGINE, Folder};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(CHECKOUT).join(name)).unwrap()
}

fn run(folder: &Path, block: &str) -> String {
    let block = block.replace("cargo run --release --", "unassert");
    // The other cargo commands would build the crate again.
    let lines: Vec<_> = block.lines().filter(|line| !line.starts_with("cargo ")).collect();
    let binaries = Path::new(env!("CARGO_BIN_EXE_unassert")).parent().unwrap();
    let output = Command::new("sh")
        .args(["-ec", &lines.join("\n")])
        .env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()))
        .env("HOME", folder)
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(output.status.success(), "{block}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn follow(name: &str) {
    let folder = TempDir::new().unwrap();
    let copy = Command::new("cp")
        .args(["-R", "ontologies", "queries"])
        .arg(folder.path())
        .current_dir(CHECKOUT)
        .status();
    assert!(copy.unwrap().success());
    let text = page(name);
    // Prose and blocks alternate.
    let pieces: Vec<&str> = text.split("```").collect();
    let scripts = (1..pieces.len()).step_by(2).filter_map(|at| Some((at, pieces[at].strip_prefix("sh\n")?)));
    assert!(scripts.clone().count() > 0, "{name} shows no command");
    for (at, script) in scripts {
        let printed = run(folder.path(), script);
        let next = pieces.get(at + 2).filter(|_| pieces[at + 1].trim().is_empty());
        let mut rest = printed.as_str();
        for part in next.and_then(|block| block.strip_prefix("text\n")).unwrap_or_default().split("...\n") {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("{name}: no\n{part}\nin\n{printed}")).1;
        }
    }
}

#[test]
fn the_readme_runs() {
    follow("README.md");
}

#[test]
fn the_tutorial_runs() {
    follow("docs/tutorial.md");
}

#[test]
fn the_reference_runs() {
    ["docs/command-line.md", "docs/review.md", "docs/shell.md"].into_iter().for_each(follow);
}

#[test]
fn the_picture_in_the_readme_is_the_drawing_of_the_page() {
    let html = Folder::new(ENGINE).run("delete kb.ttl Petrol(superplus) --context pd --format html").out;
    let picture = page("docs/cascade.svg").replace(" style=\"background: white\"", "");
    assert!(picture.starts_with("<svg") && html.contains(&picture), "copy the <svg> element from\n{html}");
}
