//! A list of people to invite.

mod columns;
mod row;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};

use columns::{Field, Record};

use super::{
    roster::{RosterError, Warnings},
    sheet::{self, Choices, Table, Understood},
};
use crate::{
    actions::people_list::{List, Person},
    values::{Email, Role, Word, text},
};

/// For rows that give none.
#[derive(Debug, Clone, Default)]
pub struct Defaults {
    pub roles: BTreeSet<Role>,
    /// Ids or names.
    pub hospitals: Vec<String>,
}

pub fn understand(
    bytes: &[u8],
    defaults: &Defaults,
    choices: &Choices,
) -> Understood<(List, Warnings), RosterError> {
    sheet::read(bytes, choices, |table: &Table<Field>| {
        let mut reader = Reader::default();
        for record in table.records().filter(|record| !record.is_note()) {
            match record.section() {
                Some(title) => {
                    reader.section = Some(title.to_owned()).filter(|_| !table.has(Field::Hospitals))
                }
                None => reader.read(record, defaults)?,
            }
        }
        for person in reader
            .list
            .active
            .iter()
            .filter(|person| person.email.is_none() && person.phone.is_none())
        {
            let what = format!(
                "{} has no email and no mobile number, so no poll will reach them",
                person.label()
            );
            reader.warnings.add(person.row, what);
        }
        Ok((reader.list, reader.warnings))
    })
}

#[derive(Default)]
struct Reader {
    list: List,
    warnings: Warnings,
    /// The title above these rows, which is their hospital if nothing else gives one.
    section: Option<String>,
    /// The place in the list of whoever has each of the [`keys`].
    places: HashMap<String, usize>,
}

impl Reader {
    fn read(&mut self, record: Record<'_>, defaults: &Defaults) -> Result<(), RosterError> {
        if !row::is_active(record, &mut self.warnings) {
            self.list.inactive.push(row::person(record, &mut Warnings::default())?);
            return Ok(());
        }
        let mut person =
            Person { roles: roles(record, defaults)?, ..row::person(record, &mut self.warnings)? };
        person.hospitals = match record.get(Field::Hospitals) {
            Some(cell) => row::hospitals(cell),
            None if !person.roles.iter().any(|role| role.needs_a_hospital()) => Vec::new(),
            None if defaults.hospitals.is_empty() => self.section.iter().cloned().collect(),
            None => defaults.hospitals.clone(),
        };
        let (people, keys) = (&mut self.list.active, keys(&person));
        let is_named_apart = |earlier: &Person| {
            !earlier.username_is_made_up
                && !person.username_is_made_up
                && earlier.username != person.username
        };
        let earlier = keys
            .iter()
            .filter_map(|key| self.places.get(key).copied())
            .find(|&place| !is_named_apart(&people[place]));
        self.places.extend(keys.into_iter().map(|key| (key, earlier.unwrap_or(people.len()))));
        match earlier {
            Some(place) => join(&mut people[place], person, &mut self.warnings)?,
            None => people.push(person),
        }
        Ok(())
    }
}

fn roles(record: Record<'_>, defaults: &Defaults) -> Result<BTreeSet<Role>, RosterError> {
    let choices = || text::list(Role::ALL.iter().map(|role| role.label()), "or");
    let unknown = || {
        RosterError::at(
            record,
            Field::Roles,
            format!("must be one or more of {}, with commas between", choices()),
        )
    };
    let listed = row::roles(record.get(Field::Roles).unwrap_or_default()).ok_or_else(unknown)?;
    [listed, defaults.roles.clone()]
        .into_iter()
        .find(|roles| !roles.is_empty())
        .ok_or(RosterError::NoRole { row: record.row.number })
}

/// Rows that share one are about one person. A phone alone is not enough, because nurses share a charge phone.
fn keys(person: &Person) -> Vec<String> {
    let username = (!person.username_is_made_up).then(|| format!("username {}", person.username));
    let email = person.email.as_ref().map(Email::folded);
    let name = person.name.as_deref().map(text::slug);
    let mobile = name
        .as_ref()
        .zip(person.phone.as_ref())
        .map(|(name, phone)| format!("{name} {:?}", phone.dial()));
    let keys: Vec<_> = [username, email, mobile].into_iter().flatten().collect();
    if keys.is_empty() { vec![format!("{name:?} at {:?}", person.hospitals)] } else { keys }
}

/// Takes in another row about the same person.
fn join(first: &mut Person, next: Person, warnings: &mut Warnings) -> Result<(), RosterError> {
    if !first.has_the_name_of(&next) {
        let name = next
            .email
            .map(|email| email.to_string())
            .filter(|_| next.username_is_made_up)
            .unwrap_or(next.username);
        return Err(RosterError::Conflict {
            first: first.row,
            second: next.row,
            name,
            fix: "username",
        });
    }
    let same = format!("this is the person in row {}", first.row);
    let other_email =
        first.email.as_ref().zip(next.email.as_ref()).is_some_and(|(a, b)| !a.is_same_as(b));
    let other_phone =
        first.phone.as_ref().zip(next.phone.as_ref()).is_some_and(|(a, b)| !a.is_same_as(b));
    if other_email || other_phone {
        warnings.add(next.row, format!("{same}, whose email and mobile number are used"));
    }
    if first.roles != next.roles && first.hospitals != next.hospitals {
        warnings.add(
            next.row,
            format!("{same}, who gets each of their roles at each of their hospitals"),
        );
    }
    if first.username_is_made_up && !next.username_is_made_up {
        (first.username, first.username_is_made_up, first.other_usernames) =
            (next.username, false, Vec::new());
    }
    first.roles.extend(next.roles);
    first.hospitals.extend(next.hospitals);
    first.name = first.name.take().or(next.name);
    first.email = first.email.take().or(next.email);
    first.phone = first.phone.take().or(next.phone);
    Ok(())
}
