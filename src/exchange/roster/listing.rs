//! One row of a roster, read as a hospital.

use super::{
    RosterError, cells,
    columns::{Field, Record},
    keys::{self, Keys, key},
    label::Label,
    names, selection, states,
};
use crate::{
    rules::facts::Hospital,
    values::{HospitalId, text::slug},
};

/// Shorter numbers are likely to count the rows, and mean nothing in the next file.
const SHORTEST_NUMBER: usize = 5;

/// `None` if the row has no name.
pub(super) fn label(record: Record<'_>) -> Result<Option<Label>, RosterError> {
    let Some(name) = cells::line(record, Field::Name)? else { return Ok(None) };
    if name.starts_with(['#', '=']) && name.ends_with(['!', '?', ')']) {
        return Err(RosterError::at(
            record,
            Field::Name,
            "is a formula or its error. Type the name there",
        ));
    }
    let place = |field| {
        Ok::<_, RosterError>(cells::line(record, field)?.as_deref().map(names::proper_case))
    };
    Ok(Some(Label {
        name: names::readable(&name),
        street: place(Field::Address)?,
        city: place(Field::City)?,
        state: cells::line(record, Field::State)?.as_deref().map(states::code),
        zip: record.get(Field::Zip).and_then(cells::zip),
    }))
}

/// The hospital as the row gives it, with the id `hospital` until the whole file has been seen.
pub(super) fn hospital(record: Record<'_>, label: &Label) -> Result<Hospital, RosterError> {
    let (latitude, longitude) = cells::coordinates(record)?.unzip();
    Ok(Hospital {
        address: label.address(),
        phone: cells::phone(record, Field::Phone)?,
        latitude,
        longitude,
        zone: record
            .get(Field::Zone)
            .map(|zone| cells::id(record, Field::Zone, zone))
            .transpose()?,
        tags: cells::tags(record)?,
        roster_keys: identity(record, label)?,
        ..Hospital::new(HospitalId::built_in("hospital"), &label.name)
    })
}

/// The id that the sheet asks for. One with no letters is some other system's number.
fn chosen_id(record: Record<'_>) -> Result<Option<HospitalId>, RosterError> {
    let is_number =
        |id: &str| !id.contains(char::is_alphabetic) || id.replace(',', ".").parse::<f64>().is_ok();
    record
        .get(Field::Id)
        .filter(|id| !is_number(id))
        .map(|id| cells::id(record, Field::Id, id))
        .transpose()
}

fn identity(record: Record<'_>, label: &Label) -> Result<Keys, RosterError> {
    let mut keys = keys::of_label(label);
    match chosen_id(record)? {
        Some(id) => keys.extend([key(keys::SHEET_ID, id.as_str())]),
        None => keys.extend(number(record, Field::Id, keys::HIFLD_NUMBER)),
    }
    keys.extend(number(record, Field::CmsNumber, keys::CMS_NUMBER));
    keys.extend(number(record, Field::StateNumber, keys::STATE_NUMBER));
    keys.insert(keys::fingerprint(&keys));
    keys.extend(selection::gives_other_care(record).then(|| keys::OTHER_CARE.to_owned()));
    Ok(keys)
}

fn number(record: Record<'_>, field: Field, kind: &str) -> Option<String> {
    // `1.06E+08` has lost the digits that told it from its neighbours.
    let written =
        record.get(field).filter(|written| !written.contains('+') && written.len() <= 40)?;
    let number = slug(cells::whole_number(written).unwrap_or(written)).replace('-', "");
    let number = number.trim_start_matches('0');
    (number.len() >= SHORTEST_NUMBER).then(|| key(kind, number))
}
