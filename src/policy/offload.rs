//! The `[offload]` table: how long an ambulance may wait, and who sees the line.

use chrono::NaiveDate;
use serde::Deserialize;

use crate::values::Span;

#[derive(Debug, Clone, PartialEq)]
pub struct Offload {
    /// Earliest first.
    pub standards: Vec<Standard>,
    /// The report's upper edges, each included.
    pub buckets: Vec<Span>,
    pub public: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Standard {
    /// `None` for the one that holds until another begins.
    pub from: Option<NaiveDate>,
    pub within: Span,
}

impl Offload {
    /// The time allowed for an ambulance that arrived on that local day.
    pub fn standard_on(&self, day: NaiveDate) -> Span {
        let current = self.standards.iter().rfind(|each| each.from <= Some(day));
        current.or(self.standards.first()).map(|each| each.within).unwrap_or_default()
    }
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OffloadTable {
    standard: Option<Standards>,
    buckets: Option<Vec<Span>>,
    pub forget_after: Option<Span>,
    public: Option<bool>,
}

impl OffloadTable {
    pub fn over(&self, defaults: &Self) -> Offload {
        let standards = self.standard.as_ref().or(defaults.standard.as_ref());
        Offload {
            standards: standards.map(|written| written.0.clone()).unwrap_or_default(),
            buckets: self.buckets.clone().or(defaults.buckets.clone()).unwrap_or_default(),
            public: self.public.or(defaults.public).unwrap_or_default(),
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "toml::Value")]
struct Standards(Vec<Standard>);

impl TryFrom<toml::Value> for Standards {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        match value {
            toml::Value::String(within) => {
                Ok(Self(vec![Standard { from: None, within: within.parse()? }]))
            }
            toml::Value::Array(all) => all.iter().map(dated).collect::<Result<_, _>>().map(Self),
            _ => Err(HOW_TO_WRITE.to_owned()),
        }
    }
}

const HOW_TO_WRITE: &str = "`standard` is a duration like \"30m\", or a list like \
    [{ within = \"30m\" }, { from = 2026-07-01, within = \"20m\" }]";

fn dated(item: &toml::Value) -> Result<Standard, String> {
    let table =
        item.as_table().filter(|table| table.keys().all(|key| key == "from" || key == "within"));
    let table = table.ok_or(HOW_TO_WRITE)?;
    let date = |from: &toml::Value| from.as_datetime()?.to_string().parse().ok();
    Ok(Standard {
        from: table.get("from").map(|from| date(from).ok_or(HOW_TO_WRITE)).transpose()?,
        within: table.get("within").and_then(toml::Value::as_str).ok_or(HOW_TO_WRITE)?.parse()?,
    })
}
