use crate::rules::facts::Hospital;

/// A hospital, as one line of a list.
pub fn describe(hospital: &Hospital) -> String {
    let details = [
        itertools::join(&hospital.short_name, ""),
        itertools::join(&hospital.phone, ""),
        itertools::join(&hospital.zone, ""),
        itertools::join(&hospital.tags, ", "),
        itertools::join(
            hospital.mutual_aid.iter().map(|agency| format!("mutual aid, {agency}")),
            "",
        ),
    ];
    let parts = [hospital.name.clone()]
        .into_iter()
        .chain(details.into_iter().filter(|detail| !detail.is_empty()));
    format!("{:<28} {}", hospital.id, itertools::join(parts, " · "))
}
