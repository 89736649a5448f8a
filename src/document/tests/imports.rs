//! Which file an import leads to.

use super::*;

/// An ontology that shows itself in the schema by `mark`.
fn module(name: &str, mark: &str, more: &str) -> String {
    turtle(&format!("<http://e.org/{name}> a owl:Ontology {more} . :{mark} rdfs:subClassOf :Top ."))
}

fn importing(names: &[&str]) -> String {
    let imports: String = names.iter().map(|name| format!("; owl:imports <http://e.org/{name}>")).collect();
    turtle(&format!("<http://e.org/main> a owl:Ontology {imports} ."))
}

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

fn marks(ontology: &Ontology) -> Vec<String> {
    schema(ontology).iter().map(|axiom| axiom.replace("SubClassOf(", "").replace(" Top)", "")).collect()
}

#[test]
fn imports_come_from_the_catalog_then_from_the_folder() {
    let folder = Folder::new();
    let entries = "<group xml:base='my%20lib/'><uri name='http://e.org/alias' uri='b.ttl'/></group>\
                   <uri name='http://e.org/c' uri='moved.ttl'/><uri name='http://e.org/d' uri='other.ttl'/>";
    folder.put("catalog-v001.xml", catalog(entries));
    folder.put("my lib/b.ttl", module("b", "b", "; owl:imports <http://e.org/main>"));
    folder.put("x.ttl", module("x", "c", "; owl:versionIRI <http://e.org/c>"));
    folder.put("d.ttl", module("d", "neighbour", ""));
    folder.put("other.ttl", module("other", "listed", ""));
    folder.put("broken.ttl", "not turtle");
    let (document, ontology) = folder.load("a.ttl", importing(&["alias", "c", "d", "none"])).unwrap();
    assert_eq!(marks(&ontology), ["b", "c", "listed"]);
    assert!(matches!(&ontology.gaps[..], [gap] if gap.contains("<http://e.org/none>")));
    assert!(matches!(document.warnings(), [stale] if stale.contains("moved.ttl, which is no local file")));
}

#[test]
fn entries_rank_as_oasis_has_it() {
    let exact = |to| format!("<uri name='http://e.org/o/ä/s.ttl' uri='{to}/s.ttl'/>");
    let rewrite =
        |start, to| format!("<rewriteURI uriStartString='http://e.org/{start}' rewritePrefix='{to}'/>");
    let suffix = |end, to| format!("<uriSuffix uriSuffix='{end}' uri='{to}/s.ttl'/>");
    let delegate =
        |start, to| format!("<delegateURI uriStartString='http://e.org/{start}' catalog='{to}.xml'/>");
    let next = |to| format!("<nextCatalog catalog='{to}.xml'/>");
    for (entries, expected) in [
        (exact("a") + &exact("b"), &["a"][..]),
        (rewrite("o/ä/", "b/") + &exact("a"), &["a"]),
        (rewrite("o/ä", "b") + &rewrite("o/%C3%A4/", "a/") + &rewrite("o/ä/", "b/"), &["a"]),
        (suffix("s.ttl", "b") + &rewrite("o/ä/", "a/"), &["a"]),
        (suffix("s.ttl", "b") + &suffix("/s.ttl", "a"), &["a"]),
        (delegate("o", "b") + &suffix("s.ttl", "a"), &["a"]),
        (next("b") + &delegate("o", "b") + &delegate("o/", "a"), &["a"]),
        (delegate("o/", "empty") + &delegate("o", "a"), &["a"]),
        (delegate("o", "empty") + &next("a"), &[]),
        (next("catalog-v001") + &next("empty") + &next("a") + &next("b"), &["a"]),
        (next("via") + &next("b"), &["a"]),
        (next("b") + &exact("a"), &["a"]),
    ] {
        let folder = Folder::new();
        for mark in ["a", "b"] {
            folder.put(&format!("{mark}/s.ttl"), module("s", mark, ""));
            folder.put(&format!("{mark}.xml"), catalog(&exact(mark)));
        }
        folder.put("empty.xml", catalog(""));
        folder.put("via.xml", catalog(&next("a")));
        folder.put("catalog-v001.xml", catalog(&entries));
        let (_, ontology) = folder.load("main.ttl", importing(&["o/ä/s.ttl"])).unwrap();
        assert_eq!(marks(&ontology), expected, "{entries}");
    }
}

#[test]
fn a_named_catalog_comes_first_and_then_the_nearest() {
    let folder = Folder::new();
    let main = folder.put("x/y/main.ttl", importing(&["s"]));
    let read = |catalogs: &[PathBuf]| {
        crate::document::load(
            &main,
            crate::document::Companions { catalogs, ..Default::default() },
            &Default::default(),
            &Control::default(),
        )
    };
    folder.put("s.ttl", module("s", "above", ""));
    assert_eq!(marks(&read(&[]).unwrap().1), ["above"]);
    for (path, mark) in [("catalog-v001.xml", "far"), ("x/catalog-v001.xml", "near"), ("z/mine.xml", "named")]
    {
        let path = folder.put(path, catalog("<uri name='http://e.org/s' uri='listed.ttl'/>"));
        std::fs::write(path.with_file_name("listed.ttl"), module("s", mark, "")).unwrap();
        assert_eq!(marks(&read(&Vec::from_iter((mark == "named").then_some(path))).unwrap().1), [mark]);
    }
    assert_refused(read(&[folder.path("none.xml")]), "none.xml: cannot be read");
    assert_refused(read(&[folder.put("other.xml", rdf_xml(""))]), "other.xml: is no XML catalog");
}

#[test]
fn two_files_for_one_import_are_both_named() {
    let folder = Folder::new();
    folder.put("a.ttl", module("s", "a", ""));
    let names_both = |text: &String| text.contains("a.ttl and ") && text.contains("b.ttl hold the import");
    for (mark, differs) in [("a", false), ("b", true)] {
        folder.put("b.ttl", module("s", mark, "") + "# a copy");
        let (document, ontology) = folder.load("main.ttl", importing(&["s"])).unwrap();
        assert_eq!(marks(&ontology), ["a"]);
        assert_eq!(ontology.gaps.iter().any(names_both), differs);
        assert_eq!(document.warnings().iter().any(names_both), !differs);
    }
}
