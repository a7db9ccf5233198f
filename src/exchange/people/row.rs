//! One row of a list, read as a person.

use std::{collections::BTreeSet, str::FromStr};

use super::columns::{self, Field, Record};
use crate::{
    actions::people_list::Person,
    exchange::{
        roster::{RosterError, Warnings, cells},
        sheet::yes_or_no,
    },
    values::{
        Email, Phone, Role, Word,
        text::{self, excerpt, slug},
    },
};

/// With no roles or hospitals yet.
pub(super) fn person(record: Record<'_>, warnings: &mut Warnings) -> Result<Person, RosterError> {
    let (row, name) = (record.row.number, name(record)?);
    let typed = cells::line(record, Field::Username)?.map(|typed| typed.to_lowercase());
    let listed = record
        .get(Field::Email)
        .map(|cell| email(cell).map_err(|problem| RosterError::at(record, Field::Email, problem)));
    let email = warnings.or_blank(listed.transpose()).or_else(|| typed.as_ref()?.parse().ok());
    let whole = email.as_ref().map(Email::folded);
    let before_the_at =
        whole.as_deref().and_then(|email| email.split('@').next()).map(str::to_owned);
    let from_name = name.as_deref().map(|name| slug(&given_name_first(name)).replace('-', "."));
    let mut made_up = [before_the_at, from_name, whole]
        .into_iter()
        .flatten()
        .filter(|username| !username.is_empty());
    let username_is_made_up = typed.is_none();
    Ok(Person {
        row,
        username: typed
            .or_else(|| made_up.next())
            .ok_or(RosterError::Missing { row, what: "username, email or name" })?,
        username_is_made_up,
        other_usernames: made_up.filter(|_| username_is_made_up).collect(),
        name,
        roles: BTreeSet::new(),
        hospitals: Vec::new(),
        email,
        phone: warnings.or_blank(mobile(record)),
    })
}

pub(super) fn is_active(record: Record<'_>, warnings: &mut Warnings) -> bool {
    let status = record.get(Field::Active);
    let said = status.and_then(columns::is_active);
    let heading = record.heading(Field::Active);
    if said.is_none() && !heading.is_empty() {
        let cell =
            status.map_or("is blank".to_owned(), |status| format!("says `{}`", excerpt(status)));
        warnings.add(record.row.number, format!("{heading} {cell}, which is taken as active"));
    }
    said != Some(false)
        && record
            .get(Field::Inactive)
            .and_then(|cell| yes_or_no(cell).or_else(|| columns::is_active(cell).map(|is| !is)))
            != Some(true)
}

fn name(record: Record<'_>) -> Result<Option<String>, RosterError> {
    let parts = [cells::line(record, Field::FirstName)?, cells::line(record, Field::LastName)?];
    let joined = text::name(&itertools::join(parts.iter().flatten(), " "));
    let joined = joined.map_err(|problem| RosterError::at(record, Field::LastName, problem))?;
    Ok(cells::line(record, Field::Name)?.or(joined))
}

/// "Rivera, Ana" is Ana Rivera, but "Ana Rivera, RN" is too.
fn given_name_first(name: &str) -> String {
    match name.split_once(',') {
        Some((surname, given)) if !surname.contains(' ') => format!("{given} {surname}"),
        Some((name, _)) => name.to_owned(),
        None => name.to_owned(),
    }
}

pub(super) fn email(typed: &str) -> Result<Email, <Email as FromStr>::Err> {
    // Mail programs copy an address as `Ana <ana@example.org>` or as a link.
    let bracketed = typed.split_once('<').and_then(|(_, rest)| rest.strip_suffix('>'));
    bracketed.unwrap_or(typed).trim_start_matches("mailto:").parse()
}

fn mobile(record: Record<'_>) -> Result<Option<Phone>, RosterError> {
    let phone = cells::phone(record, Field::Phone)?;
    phone
        .as_ref()
        .map(Phone::check_mobile)
        .transpose()
        .map_err(|problem| RosterError::at(record, Field::Phone, problem))?;
    Ok(phone)
}

/// `None` unless each is a role.
pub(super) fn roles(cell: &str) -> Option<BTreeSet<Role>> {
    let typed = cell.to_lowercase().replace(" and ", ",").replace(['&', '+'], ",");
    let letters = |text: &str| slug(text).replace('-', "");
    let find = |item: &str| {
        Role::ALL
            .iter()
            .copied()
            .find(|role| [role.as_str(), role.label()].map(letters).contains(&letters(item)))
    };
    cells::items(&typed).map(find).collect()
}

/// A name can contain a comma, so commas divide only a list of ids.
pub(super) fn hospitals(cell: &str) -> Vec<String> {
    let is_id = |item: &str| slug(item) == item.trim();
    let parts = cell.split([';', '|', '\n', '\r']);
    let items = parts.flat_map(|part| {
        if part.split(',').all(is_id) { part.split(',').collect() } else { vec![part] }
    });
    items
        .map(|item| itertools::join(item.split_whitespace(), " "))
        .filter(|item| !item.is_empty())
        .collect()
}
