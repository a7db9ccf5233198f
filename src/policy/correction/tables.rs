//! A policy file as a list of tables, so that two files can be compared whatever their layout.

use toml::{Table, Value};

/// The file's top level, or one of its `[[status]]`, `[[need]]` and other tables.
#[derive(Clone, PartialEq)]
pub struct PolicyTable {
    /// Like `status`, with its place among those. `None` is the top level.
    pub place: Option<(&'static str, usize)>,
    pub keys: Table,
}

/// Each kind refers only to those before it, but for the levels that a condition names.
const KINDS: [&str; 9] = [
    "question",
    "poll",
    "threshold",
    "level",
    "status",
    "suspension",
    "need",
    "allocation",
    "duty",
];

pub fn read(source: &str) -> Option<Vec<PolicyTable>> {
    let mut top: Table = toml::from_str(source).ok()?;
    let mut tables = Vec::new();
    for kind in KINDS {
        let Some(Value::Array(listed)) = top.remove(kind) else { continue };
        for (index, table) in listed.iter().enumerate() {
            tables
                .push(PolicyTable { place: Some((kind, index)), keys: table.as_table()?.clone() });
        }
    }
    tables.insert(0, PolicyTable { place: None, keys: top });
    Some(tables)
}

impl PolicyTable {
    pub fn kind(&self) -> Option<&'static str> {
        self.place.map(|(kind, _)| kind)
    }

    /// The same table in another file, however its other keys have changed.
    pub fn counterpart<'a>(&self, others: &'a [Self]) -> Option<&'a Self> {
        let same_kind = || others.iter().filter(|other| other.kind() == self.kind());
        let identical = same_kind().find(|other| other.keys == self.keys);
        identical.or_else(|| same_kind().find(|other| other.identity() == self.identity()))
    }

    fn identity(&self) -> Vec<Option<&Value>> {
        let keys: &[&str] = match self.kind() {
            None => &[],
            Some("suspension") => &["because"],
            Some("need") => &["needs", "verdict"],
            Some("allocation") => &["tag"],
            Some(_) => &["id"],
        };
        keys.iter().map(|key| self.keys.get(*key)).collect()
    }

    /// Like "the status `yellow`".
    pub fn describe(&self) -> String {
        let name = ["id", "because", "tag"].iter().find_map(|key| self.keys.get(*key)?.as_str());
        match (self.kind(), name) {
            (None, _) => "the top level".to_owned(),
            (Some(kind), Some(name)) => format!("the {kind} `{}`", name.trim_end_matches('.')),
            (Some(kind), None) => format!("the {kind} for any hospital"),
        }
    }
}
