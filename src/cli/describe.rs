use crate::{rules::facts::Hospital, values::text};

/// A hospital, as one line of a list.
pub fn describe(hospital: &Hospital) -> String {
    let details = [
        text::join(&hospital.phone, ""),
        text::join(&hospital.zone, ""),
        text::join(&hospital.tags, ", "),
    ];
    let parts = [hospital.name.clone()]
        .into_iter()
        .chain(details.into_iter().filter(|detail| !detail.is_empty()));
    format!("{:<28} {}", hospital.id, text::join(parts, " · "))
}
