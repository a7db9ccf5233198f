//! Imports point one way: down the table of layers in the manual.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

/// Each top-level module, with its row in the table.
fn layers() -> BTreeMap<&'static str, usize> {
    let rows = include_str!("../../docs/architecture.md").lines();
    let rows = rows.skip_while(|line| !line.starts_with("| In `src/`")).skip(2);
    let cells = rows.map_while(|row| row.split('|').nth(1)).enumerate();
    let named = cells.flat_map(|(row, cell)| cell.split(',').map(move |name| (name, row)));
    named
        .map(|(name, row)| (name.trim_matches([' ', '`', '/']).trim_end_matches(".rs"), row))
        .collect()
}

/// The top-level modules that a file names after `crate::`.
fn imports(source: &str) -> Vec<&str> {
    fn first_word(path: &str) -> &str {
        path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    }
    let mut found = Vec::new();
    for path in source.split("crate::").skip(1) {
        found.push(first_word(path));
        let mut depth = 0;
        for (at, letter) in path.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            match (depth, letter) {
                (0, _) => break,
                (1, '{' | ',') => found.push(first_word(&path[at + 1..])),
                _ => {}
            }
        }
    }
    found.retain(|name| !name.is_empty());
    found
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn nested_and_inline_imports_are_both_seen() {
    let source = "use crate::{a::{b, c}, d,\n};\nfn f(x: crate::e::F, y: G) {}";
    assert_eq!(imports(source), ["a", "d", "e"]);
}

#[test]
fn no_module_imports_from_a_layer_above_its_own() {
    let (layers, root) = (layers(), Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let mut upward = Vec::new();
    for file in sources(root.clone()) {
        let top = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap());
        let own = top.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&own) {
            continue;
        }
        let source = std::fs::read_to_string(&file).unwrap();
        let above = imports(&source).into_iter().filter(|name| layers[name] < layers[own]);
        upward.extend(above.map(|name| format!("{} imports {name}", file.display())));
    }
    assert_eq!(upward, [""; 0]);
}
