use std::collections::BTreeMap;

use crate::values::{Digest, Timestamp};

/// What a person says that columns are: each heading as a slug, and a field's name or `ignore`.
pub type Corrections = BTreeMap<String, String>;

/// The corrections that were last made to a list with these headings.
#[derive(Debug, Clone, PartialEq)]
pub struct ColumnChoice {
    /// Of the kind of list and its headings.
    pub id: Digest,
    pub fields: Corrections,
    pub saved_at: Timestamp,
}
