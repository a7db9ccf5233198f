//! A list of people to invite.

use std::collections::{BTreeSet, HashMap};

use super::{
    roster::{RosterError, cells},
    sheet::{self, Column},
};
use crate::{
    actions::people_list::Person,
    values::{
        Email, Role, Word,
        text::{self, slug},
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Field {
    Username,
    Name,
    FirstName,
    LastName,
    Roles,
    Hospitals,
    Email,
    Phone,
}

type Record<'a> = sheet::Record<'a, Field>;

impl Column for Field {
    const ESSENTIAL: &'static [Self] = &[Self::Username, Self::Name, Self::LastName, Self::Email];
    const WANTED: &'static str = "`Username`, `Name` or `Email`";
    const HEADINGS: &'static [(Self, &'static [&'static str])] = &[
        (Self::Username, &["username", "login", "userid", "user"]),
        (Self::Name, &["name", "fullname", "displayname", "contactname", "person"]),
        (Self::FirstName, &["firstname", "givenname", "first"]),
        (Self::LastName, &["lastname", "surname", "familyname", "last"]),
        (Self::Roles, &["roles", "role", "position", "jobtitle"]),
        (
            Self::Hospitals,
            &["hospitals", "hospital", "hospitalid", "hospitalname", "facility", "facilityname"],
        ),
        (Self::Email, &["email", "emailaddress", "workemail", "mail"]),
        (
            Self::Phone,
            &[
                "mobile",
                "mobilephone",
                "mobilenumber",
                "cell",
                "cellphone",
                "phone",
                "phonenumber",
                "telephone",
            ],
        ),
    ];
}

/// A row that repeats another exactly is read once.
pub fn read(bytes: &[u8]) -> Result<Vec<Person>, RosterError> {
    let table = sheet::read::<Field>(bytes)?;
    let mut people: Vec<Person> = Vec::new();
    let mut by_username = HashMap::new();
    for record in table.records().filter(|record| !record.is_note()) {
        let person = person(record)?;
        match people.get(*by_username.entry(person.username.clone()).or_insert(people.len())) {
            None => people.push(person),
            Some(earlier) if *earlier == (Person { row: earlier.row, ..person.clone() }) => {}
            Some(earlier) => {
                let (first, second) = (earlier.row, person.row);
                return Err(RosterError::Conflict {
                    first,
                    second,
                    name: person.username,
                    fix: "username",
                });
            }
        }
    }
    Ok(people)
}

fn person(record: Record<'_>) -> Result<Person, RosterError> {
    let (name, email) = (name(record)?, email(record)?);
    let from_email =
        email.as_ref().and_then(|email| email.as_str().split('@').next()).map(str::to_lowercase);
    let from_name = name.as_deref().map(|name| slug(&given_name_first(name)).replace('-', "."));
    let typed = cells::line(record, Field::Username)?.map(|typed| typed.to_lowercase());
    let username_is_made_up = typed.is_none();
    let username = typed.or(from_email).or(from_name).filter(|username| !username.is_empty());
    let row = record.row.number;
    Ok(Person {
        row,
        username: username.ok_or(RosterError::Missing { row, what: "username, email or name" })?,
        username_is_made_up,
        name,
        roles: roles(record)?,
        hospitals: hospitals(record.get(Field::Hospitals).unwrap_or_default()),
        email,
        phone: cells::phone(record, Field::Phone)?,
    })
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

fn email(record: Record<'_>) -> Result<Option<Email>, RosterError> {
    let Some(typed) = cells::line(record, Field::Email)? else { return Ok(None) };
    // Mail programs copy an address as `Ana <ana@example.org>` or as a link.
    let bracketed = typed.split_once('<').and_then(|(_, rest)| rest.strip_suffix('>'));
    let address = bracketed.unwrap_or(&typed).trim_start_matches("mailto:");
    address
        .parse::<Email>()
        .map(Some)
        .map_err(|problem| RosterError::at(record, Field::Email, problem))
}

fn roles(record: Record<'_>) -> Result<BTreeSet<Role>, RosterError> {
    let typed = record
        .get(Field::Roles)
        .unwrap_or_default()
        .to_lowercase()
        .replace(" and ", ",")
        .replace(['&', '+'], ",");
    let letters = |text: &str| slug(text).replace('-', "");
    let find = |item: &str| {
        let mut roles = Role::ALL.iter().copied();
        roles
            .find(|role| [role.as_str(), role.label()].map(letters).contains(&letters(item)))
            .ok_or_else(|| {
                let choices = text::list(Role::ALL.iter().map(|role| role.label()), "or");
                RosterError::at(
                    record,
                    Field::Roles,
                    format!("must be one or more of {choices}, with commas between"),
                )
            })
    };
    let roles: BTreeSet<Role> = cells::items(&typed).map(find).collect::<Result<_, _>>()?;
    if roles.is_empty() {
        Err(RosterError::Missing { row: record.row.number, what: "role" })
    } else {
        Ok(roles)
    }
}

/// A name can contain a comma, so commas divide only a list of ids.
fn hospitals(cell: &str) -> Vec<String> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_gives_a_person() {
        let file = "Name;Role;Hospital;E-mail;Cell\n\
                    Ana Rivera;CHARGE NURSE, house-supervisor;alder, birch;Ana <ARivera@example.org>;4155550100";
        let expected = Person {
            row: 2,
            username: "arivera".into(),
            username_is_made_up: true,
            name: Some("Ana Rivera".into()),
            roles: [Role::ChargeNurse, Role::HouseSupervisor].into(),
            hospitals: vec!["alder".into(), "birch".into()],
            email: Some("ARivera@example.org".parse().unwrap()),
            phone: "(415) 555-0100".parse().ok(),
        };
        assert_eq!(read(file.as_bytes()), Ok(vec![expected]));
    }

    #[test]
    fn a_username_is_given_or_comes_from_the_name() {
        let file = "Username,Name,Role\nJo7,Jo Day,viewer\n,José O'Neil,admin\n,\"Lee, Sam\",viewer\n,\"Al Roy, RN\",viewer";
        let usernames: Vec<_> =
            read(file.as_bytes()).unwrap().into_iter().map(|person| person.username).collect();
        assert_eq!(usernames, ["jo7", "jose.oneil", "sam.lee", "al.roy"]);
    }

    #[test]
    fn a_hospital_name_keeps_its_comma() {
        assert_eq!(
            hospitals("Alder Hospital, Elm City; birch"),
            ["Alder Hospital, Elm City", "birch"]
        );
    }

    #[test]
    fn a_doubtful_row_is_refused_by_number() {
        for (rows, message) in [
            ("a@example.org,chief", "Row 2: Role `chief` must be one or more of Charge nurse,"),
            ("a@example.org,", "Row 2 has no role."),
            (
                "a at example.org,viewer",
                "Row 2: Email `a at example.org` must be one email address",
            ),
            ("a@example.org,viewer\na@example.com,viewer", "Rows 2 and 3 are both `a`"),
        ] {
            let error = read(format!("Email,Role\n{rows}").as_bytes()).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
