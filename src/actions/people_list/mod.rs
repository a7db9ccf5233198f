//! Inviting everyone on a list, or nobody.

mod matching;

use std::collections::BTreeSet;

use matching::{Identity, Index, Likeness};

use super::{
    ActionError, ActionResult, FieldError, Tx,
    accounts::{self, Details, Rights},
    invitations,
};
use crate::{
    rules::facts::{Hospital, User},
    values::{
        Email, HospitalId, Phone, Role, Secret, UserId,
        text::{self, slug},
    },
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct List {
    pub active: Vec<Person>,
    /// The list marks them as disabled or gone. They have no roles or hospitals.
    pub inactive: Vec<Person>,
}

/// What one row of the list says, or several about one person.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Person {
    pub row: usize,
    /// In lower case.
    pub username: String,
    /// The list gave none, so it was made from the email or the name, and says little about who this is.
    pub username_is_made_up: bool,
    /// For when a made-up username is somebody else's.
    pub other_usernames: Vec<String>,
    pub name: Option<String>,
    pub roles: BTreeSet<Role>,
    /// Ids or names, as typed.
    pub hospitals: Vec<String>,
    pub email: Option<Email>,
    pub phone: Option<Phone>,
}

impl Person {
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.username)
    }

    /// Initials, credentials and the order of names do not count, and a row with no name agrees with any.
    pub fn has_the_name_of(&self, other: &Self) -> bool {
        Identity::of_row(self, BTreeSet::new())
            .names_agree(&Identity::of_row(other, BTreeSet::new()))
    }

    /// Whether an account with this username is theirs: by email if both have one, or else by name.
    fn could_be(&self, user: &User) -> bool {
        match (
            self.email.as_ref().zip(user.email.as_ref()),
            self.name.as_ref().zip(user.name.as_ref()),
        ) {
            (Some((listed, known)), _) => listed.is_same_as(known),
            (None, names) => {
                names.is_none_or(|(listed, known)| listed.to_lowercase() == known.to_lowercase())
            }
        }
    }

    /// The account that they already have, given the `holder` of their username and the account most like them.
    fn account(
        &self,
        holder: Option<User>,
        closest: Option<(Likeness, &User)>,
    ) -> Result<Option<User>, String> {
        let has_email_of = |user: &User| {
            let emails = self.email.as_ref().zip(user.email.as_ref());
            emails.is_some_and(|(listed, known)| listed.is_same_as(known))
        };
        match (holder, closest) {
            (Some(holder), _) if self.could_be(&holder) => Ok(Some(holder)),
            (_, Some((Likeness::Same, user))) if self.username_is_made_up => Ok(Some(user.clone())),
            (Some(holder), _) => Err(format!(
                "the username `{}` belongs to somebody else. Give another in a Username column.",
                holder.username
            )),
            (None, Some((_, user))) if self.username_is_made_up => Err(format!(
                "this may be {}, who already has the {}account `{}`. If so, remove the row. If not, give a new name in a Username column.",
                user.display_name(),
                if user.is_active() { "" } else { "disabled " },
                user.username
            )),
            // A username in the list settles every doubt, but makes no second account for one email and name.
            (None, Some((Likeness::Same, user))) if has_email_of(user) => Ok(Some(user.clone())),
            (None, _) => Ok(None),
        }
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
    /// They seem to have an account that this hospital's administrator may not see.
    pub elsewhere: Vec<Person>,
    /// Their role or hospital is not one that this hospital's administrator may give.
    pub out_of_reach: Vec<Person>,
    /// Accounts that could be disabled, if the list is a full one.
    pub missing: Vec<User>,
}

/// Changes nothing. One doubtful row refuses the whole list.
pub fn vet(tx: &mut Tx, list: &List) -> ActionResult<Vetted> {
    tx.require_keeping_people()?;
    let (mut accounts, mut earlier_rows, everyone) =
        (Index::new(), Index::new(), tx.db.all::<User>()?);
    for user in &everyone {
        accounts.add(Identity::of_account(user), user.clone());
    }
    let (mut vetted, mut covered) = (Vetted::default(), Rights::default());
    let typed = list.active.iter().filter(|person| !person.username_is_made_up);
    let mut taken: BTreeSet<_> = typed.map(|person| person.username.clone()).collect();
    for person in &list.active {
        let person = &with_a_free_username(tx, person, &taken)?;
        let in_row = |problem| ActionError::Refused(format!("Row {}: {problem}", person.row));
        let hospitals = person.hospital_ids(&tx.situation.hospitals);
        let identity = Identity::of_row(person, hospitals.clone().unwrap_or_default());
        covered.roles.extend(&person.roles);
        covered.hospitals.extend(hospitals.iter().flatten().cloned());
        let holder = tx.db.user_named(&person.username)?;
        let closest = accounts.closest(&identity);
        let is_hidden = |user: &User| !tx.actor.sees_account(user);
        let names_a_hidden_account =
            holder.is_none() && closest.is_some_and(|(_, user)| is_hidden(user));
        match person.account(holder, closest) {
            Ok(None) => {}
            Ok(Some(user)) if !is_hidden(&user) => {
                vetted.known.push(user);
                continue;
            }
            Err(problem) if !names_a_hidden_account => return Err(in_row(problem)),
            Ok(Some(_)) | Err(_) => {
                vetted.elsewhere.push(person.clone());
                continue;
            }
        }
        if person.username_is_made_up
            && let Some((Likeness::Same, row)) = earlier_rows.closest(&identity)
        {
            return Err(in_row(format!(
                "this looks like the person in row {row}. Remove one, or give each their own name in a Username column."
            )));
        }
        if !taken.insert(person.username.clone()) && person.username_is_made_up {
            return Err(in_row(format!(
                "another row also makes the username `{}`. Give each their email, or a name in a Username column.",
                person.username
            )));
        }
        earlier_rows.add(identity, person.row);
        let Person { username, name, email, phone, roles, .. } = person.clone();
        let rights = Rights { roles, hospitals: hospitals.map_err(in_row)? };
        if !tx.actor.may_give_all(&rights.roles, &rights.hospitals) {
            vetted.out_of_reach.push(person.clone());
            continue;
        }
        match accounts::draft(tx, &username, Details { name, email, phone }, rights) {
            Err(ActionError::Invalid(errors)) => {
                return Err(in_row(FieldError::all_in_words(&errors)));
            }
            user => vetted.new.push(user?),
        }
    }
    let mut gone = BTreeSet::new();
    for person in &list.inactive {
        let closest = accounts.closest(&Identity::of_row(person, BTreeSet::new()));
        gone.extend(
            person
                .account(tx.db.user_named(&person.username)?, closest)
                .ok()
                .flatten()
                .map(|user| user.id),
        );
    }
    vetted.missing = missing(tx, everyone, &vetted.known, &covered, &gone)?;
    Ok(vetted)
}

fn with_a_free_username(
    tx: &mut Tx,
    person: &Person,
    taken: &BTreeSet<String>,
) -> ActionResult<Person> {
    for username in [&person.username].into_iter().chain(&person.other_usernames) {
        if !taken.contains(username)
            && tx
                .db
                .user_named(username)?
                .is_none_or(|holder| person.could_be(&holder) && *username == person.username)
        {
            return Ok(Person { username: username.clone(), ..person.clone() });
        }
    }
    Ok(person.clone())
}

/// One hospital's list says nothing of another's staff, nor a list of nurses of supervisors.
/// Administrators and the accounts that programs use are on no staff list.
fn missing(
    tx: &mut Tx,
    everyone: Vec<User>,
    known: &[User],
    covered: &Rights,
    gone: &BTreeSet<UserId>,
) -> ActionResult<Vec<User>> {
    let listed: BTreeSet<_> = known.iter().map(|user| user.id).collect();
    let mut missing = Vec::new();
    for user in everyone {
        let is_covered =
            user.roles.is_subset(&covered.roles) && user.hospitals.is_subset(&covered.hospitals);
        if user.is_active()
            && !listed.contains(&user.id)
            && !user.roles.contains(&Role::Admin)
            && tx.actor.may_change_account(&user)
            && (gone.contains(&user.id)
                || is_covered && tx.db.working_tokens_of(user.id)?.is_empty())
        {
            missing.push(user);
        }
    }
    Ok(missing)
}

/// Adds and invites those that [`vet`] has just found to be new.
pub fn invite_all(
    tx: &mut Tx,
    new: Vec<User>,
    by_email: bool,
) -> ActionResult<Vec<(User, Secret)>> {
    tx.require_keeping_people()?;
    let mut invited = Vec::new();
    for draft in new {
        let user = accounts::insert(tx, draft)?;
        let token = invitations::invite(tx, user.id, by_email)?;
        invited.push((user, token));
    }
    Ok(invited)
}
