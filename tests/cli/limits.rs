//! Files past the stated limits are refused within a cap on memory.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::Folder;

/// KiB of address space. The stacks of the threads take about 400 MiB of it.
const CAP: usize = 700 << 10;

#[track_caller]
fn assert_refused(kb: &Folder, file: &str, message: &str) {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit -v {CAP} && exec \"$0\" check \"$1\""),
        env!("CARGO_BIN_EXE_unassert"),
    ]);
    // Each thread would otherwise reserve address space that it never uses.
    let output =
        shell.arg(kb.path(file)).env("RAYON_NUM_THREADS", "2").env("MALLOC_ARENA_MAX", "1").output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && said.contains(message), "{file}: {}\n{said}", output.status);
}

#[test]
fn entities_nesting_and_archives_cannot_exhaust_memory() {
    let kb =
        Folder::new(&format!(":a a {} :A {} .", "[ owl:complementOf ".repeat(50_000), "]".repeat(50_000)));
    assert_refused(&kb, "kb.ttl", "deeper than the limit");

    let entities: String =
        (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let root = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>
        <rdf:Description><rdf:value>&e11;</rdf:value></rdf:Description></rdf:RDF>";
    fs::write(kb.path("laughs.rdf"), format!("<!DOCTYPE r [<!ENTITY e0 'ha'>{entities}]>{root}")).unwrap();
    assert_refused(&kb, "laughs.rdf", "past the limit");

    let mut packer = GzEncoder::new(Vec::new(), Compression::best());
    packer.write_all(&vec![b' '; 1 << 20]).unwrap();
    fs::write(kb.path("bomb.ttl.gz"), packer.finish().unwrap().repeat(2048)).unwrap();
    assert_refused(&kb, "bomb.ttl.gz", "larger, unpacked, than the limit");
}

#[test]
fn a_file_past_the_size_limits_is_refused_unread() {
    let kb = Folder::new(":a a :A .");
    // These files are sparse.
    for gibibytes in [3, 65] {
        File::options().write(true).open(kb.path("kb.ttl")).unwrap().set_len(gibibytes << 30).unwrap();
        assert_refused(&kb, "kb.ttl", "than the limit");
    }
}
