//! One row of a roster, read as a hospital.

use super::{
    RosterError, Warnings, cells,
    columns::{Field, Record},
    keys::{self, Keys, key},
    kinds::Care,
    label::Label,
    names, selection, states, tags,
};
use crate::{
    rules::facts::Hospital,
    values::{HospitalId, text::slug},
};

/// Shorter numbers are likely to count the rows, and mean nothing in the next file.
const SHORTEST_NUMBER: usize = 5;

/// `None` if the row has no name.
pub(super) fn label(
    record: Record<'_>,
    warnings: &mut Warnings,
) -> Result<Option<Label>, RosterError> {
    let Some(name) = cells::line(record, Field::Name)? else { return Ok(None) };
    if name.starts_with(['#', '=']) && name.ends_with(['!', '?', ')']) {
        return Err(RosterError::at(
            record,
            Field::Name,
            "is a formula or its error. Type the name there",
        ));
    }
    let mut line = |field| warnings.or_blank(cells::line(record, field));
    let [street, city, county] = [Field::Address, Field::City, Field::County]
        .map(|field| line(field).as_deref().map(names::proper_case));
    let state = line(Field::State).as_deref().map(states::code);
    let zip = line(Field::Zip)
        .and_then(|code| postal_code(record.heading(Field::Zip), code, state.as_deref()));
    Ok(Some(Label { name: names::readable(&name), street, city, county, state, zip }))
}

/// Only a ZIP code gets back its leading zeros: Sydney's postcode is 2000.
fn postal_code(heading: &str, code: String, state: Option<&str>) -> Option<String> {
    let heading = slug(heading).replace('-', "");
    let is_zip = heading.contains("zip")
        || !heading.contains("postcode") && state.is_none_or(states::is_one);
    let zip = cells::zip(&code).filter(|_| is_zip);
    zip.or_else(|| {
        Some(code.to_uppercase()).filter(|code| code.len() <= 10 && !heading.contains("zip"))
    })
}

/// The hospital as the row gives it, with the id `hospital` until the whole file has been seen.
pub(super) fn hospital(record: Record<'_>, label: &Label, warnings: &mut Warnings) -> Hospital {
    let (latitude, longitude) = warnings.or_blank(cells::coordinates(record)).unzip();
    let zone = record.get(Field::Zone).map(|zone| cells::id(record, Field::Zone, zone));
    Hospital {
        address: label.address(),
        phone: warnings.or_blank(cells::phone(record, Field::Phone)),
        latitude,
        longitude,
        zone: warnings.or_blank(zone.transpose()),
        tags: tags::of(record, warnings),
        roster_keys: identity(record, label, warnings),
        ..Hospital::new(HospitalId::built_in("hospital"), &label.name)
    }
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

fn identity(record: Record<'_>, label: &Label, warnings: &mut Warnings) -> Keys {
    let mut keys = keys::of_label(label);
    match warnings.or_blank(chosen_id(record)) {
        Some(id) => keys.extend([key(keys::SHEET_ID, id.as_str())]),
        None => keys.extend(number(record, Field::Id, keys::HIFLD_NUMBER)),
    }
    keys.extend(number(record, Field::CmsNumber, keys::CMS_NUMBER));
    keys.extend(number(record, Field::StateNumber, keys::STATE_NUMBER));
    // A stored fingerprint must stay the same, so the county counts only where no address tells rows apart.
    let county =
        label.county.as_deref().map(|county| key(keys::COUNTY, &selection::county_key(county)));
    keys.extend(county.clone().filter(|_| label.street.is_none() && label.zip.is_none()));
    keys.insert(keys::fingerprint(&keys));
    keys.extend(county);
    let gives_other_care =
        record.get(Field::Kind).is_some_and(|kind| Care::of(kind) == Care::Other);
    keys.extend(gives_other_care.then(|| keys::OTHER_CARE.to_owned()));
    keys
}

fn number(record: Record<'_>, field: Field, kind: &str) -> Option<String> {
    // `1.06E+08` has lost the digits that told it from its neighbours.
    let written =
        record.get(field).filter(|written| !written.contains('+') && written.len() <= 40)?;
    let number = slug(cells::whole_number(written).unwrap_or(written)).replace('-', "");
    let number = number.trim_start_matches('0');
    (number.len() >= SHORTEST_NUMBER).then(|| key(kind, number))
}
