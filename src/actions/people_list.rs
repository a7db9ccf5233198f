//! Inviting everyone on a list, or nobody.

use std::collections::BTreeSet;

use super::{
    Acted, ActionError, FieldError, Tx,
    accounts::{self, Details, Rights},
    invitations,
};
use crate::{
    rules::facts::{Hospital, User},
    values::{
        HospitalId, Phone, Role, Secret,
        text::{self, slug},
    },
};

/// One row of the list.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Person {
    pub row: usize,
    /// In lower case.
    pub username: String,
    pub name: Option<String>,
    /// Never empty.
    pub roles: BTreeSet<Role>,
    /// Ids or names, as typed.
    pub hospitals: Vec<String>,
    pub email: Option<String>,
    pub phone: Option<Phone>,
}

impl Person {
    /// Whether an account with this username is theirs: by email if both have one, or else by name.
    fn could_be(&self, user: &User) -> bool {
        let pair = self.email.as_ref().zip(user.email.as_ref());
        let pair = pair.or(self.name.as_ref().zip(user.name.as_ref()));
        pair.is_none_or(|(listed, known)| listed.to_lowercase() == known.to_lowercase())
    }

    /// A near miss is suggested, and never taken: it would give rights at the wrong hospital.
    fn hospital_ids(&self, hospitals: &[Hospital]) -> Result<BTreeSet<HospitalId>, String> {
        let find = |typed: &String| {
            if let Some(hospital) = hospitals.iter().find(|hospital| hospital.id.as_str() == typed)
            {
                return Ok(hospital.id.clone());
            }
            let wanted = slug(typed);
            let fits = |hospital: &&Hospital| {
                slug(&hospital.name) == wanted || hospital.id.as_str() == wanted
            };
            match hospitals.iter().filter(fits).collect::<Vec<_>>().as_slice() {
                [hospital] => Ok(hospital.id.clone()),
                [] => {
                    let advice =
                        text::suggest(typed, hospitals.iter().map(|hospital| &hospital.name));
                    Err(format!(
                        "no hospital in service is called `{}`. {advice}",
                        text::excerpt(typed)
                    ))
                }
                several => {
                    let ids = text::list(
                        several.iter().map(|hospital| format!("`{}`", hospital.id)),
                        "or",
                    );
                    Err(format!("several hospitals are called `{typed}`. Write {ids}."))
                }
            }
        };
        self.hospitals.iter().map(find).collect()
    }
}

/// What importing a list of people would do.
#[derive(Default)]
pub struct Vetted {
    pub new: Vec<User>,
    /// They have an account already, which an import leaves as it is.
    pub known: Vec<User>,
}

/// Changes nothing. One doubtful row refuses the whole list.
pub fn vet(tx: &mut Tx, people: &[Person]) -> Acted<Vetted> {
    tx.require_admin()?;
    let mut vetted = Vetted::default();
    for person in people {
        let in_row = |problem| ActionError::Refused(format!("Row {}: {problem}", person.row));
        match tx.db.user_named(&person.username)? {
            Some(user) if person.could_be(&user) => vetted.known.push(user),
            Some(user) => {
                return Err(in_row(format!(
                    "the username `{}` belongs to somebody else. Give another in a Username column.",
                    user.username
                )));
            }
            None => {
                let hospitals = person.hospital_ids(&tx.situation.hospitals).map_err(in_row)?;
                let Person { username, name, email, phone, roles, .. } = person.clone();
                match accounts::draft(
                    tx,
                    &username,
                    Details { name, email, phone },
                    Rights { roles, hospitals },
                ) {
                    Err(ActionError::Invalid(errors)) => {
                        return Err(in_row(FieldError::all_in_words(&errors)));
                    }
                    user => vetted.new.push(user?),
                }
            }
        }
    }
    Ok(vetted)
}

/// Adds and invites those on a list who have no account yet, all or nothing.
pub fn invite_all(tx: &mut Tx, people: &[Person], by_email: bool) -> Acted<Vec<(User, Secret)>> {
    let mut invited = Vec::new();
    for draft in vet(tx, people)?.new {
        let user = accounts::insert(tx, draft)?;
        let token = invitations::invite(tx, user.id, by_email)?;
        invited.push((user, token));
    }
    Ok(invited)
}
