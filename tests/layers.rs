//! Imports point down the table in `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules of each row, from the top.
fn layers(root: &Path) -> Vec<Vec<String>> {
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let table =
        page.lines().skip_while(|line| !line.starts_with("| `")).take_while(|line| line.starts_with('|'));
    let modules =
        |row: &str| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2).map(String::from).collect();
    table.map(modules).collect()
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then_some(path)),
    }
}

#[test]
fn a_module_imports_only_from_those_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (layers, src) = (layers(root), root.join("src"));
    let depth = |module: &str| layers.iter().position(|row| row.iter().any(|name| name == module));
    let (mut imports, mut faults) = (0, Vec::new());
    for file in sources(src.clone()) {
        let path = file.strip_prefix(&src).unwrap().with_extension("");
        let own = path.iter().next().unwrap().to_str().unwrap();
        if ["lib", "main", "testing"].contains(&own) {
            continue;
        }
        let floor = depth(own).unwrap_or_else(|| panic!("the table has no row for {own}"));
        let text = fs::read_to_string(&file).unwrap();
        let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        for after in code.flat_map(|line| line.split("crate::").skip(1)) {
            let module = after.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            imports += 1;
            if module != "testing" && depth(module).is_none_or(|depth| depth < floor) {
                faults.push(format!("{} imports crate::{after}", file.display()));
            }
        }
    }
    assert!(imports > 100);
    assert_eq!(faults, Vec::<String>::new());
}
