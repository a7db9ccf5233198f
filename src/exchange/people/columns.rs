//! How the columns of staff lists, directories and address books are recognized.

use super::row;
use crate::{
    exchange::sheet::{
        self, ByValues, Column, Guide, could_be_a_phone, has_letters, has_word, is_yes_or_no,
        looks_like_a_hospital, looks_like_a_phone, words_of, yes_or_no,
    },
    values::words,
};

pub(super) type Record<'a> = sheet::Record<'a, Field>;

words! {
    Field {
        Name = "name",
        FirstName = "first-name",
        LastName = "last-name",
        Username = "username",
        Email = "email",
        Phone = "phone",
        Roles = "role",
        Hospitals = "hospital",
        Active = "active",
        Inactive = "inactive",
    }
}

impl Column for Field {
    const ESSENTIAL: &'static [Self] = &[Self::Username, Self::Name, Self::LastName, Self::Email];
    const WANTED: &'static str = "`Username`, `Name` or `Email`";

    /// A directory's template has a column of first passwords.
    fn may_show(heading: &[String], _: &str) -> bool {
        !has_word(heading, &["pass*", "pwd", "pin", "secret", "ssn", "social"])
    }

    #[rustfmt::skip]
    fn guide(self) -> Guide {
        match self {
            Self::Username => Guide {
                words: &[&["login", "logon", "username"]],
                beside: Some(&["name", "id", "user", "account"]),
                fits: Some(|value| !value.contains(' ')),
                ..Guide::of("Username", &["username", "login", "userid", "user", "samaccountname"])
            },
            Self::Name => Guide {
                words: &[&["name", "employee", "staff", "person", "worker", "member", "who"]],
                beside: Some(&["display", "full", "contact", "legal", "preferred", "nurse"]),
                fits: Some(|value| has_letters(value) && !value.contains(|c: char| c.is_ascii_digit())),
                ..Guide::of("Name", &["name", "fullname", "displayname", "contactname", "person"])
            },
            Self::FirstName => Guide {
                words: &[&["first", "given", "forename", "fname"]],
                beside: Some(&["name", "legal", "preferred", "employee", "contact", "user", "staff", "worker"]),
                fits: Some(has_letters),
                ..Guide::of("First name", &["firstname", "givenname", "first"])
            },
            Self::LastName => Guide {
                words: &[&["last", "family", "surname", "lname"]],
                beside: Some(&["name", "legal", "preferred", "employee", "contact", "user", "staff", "worker"]),
                fits: Some(has_letters),
                ..Guide::of("Last name", &["lastname", "surname", "familyname", "last"])
            },
            Self::Roles => Guide {
                words: &[&["role*", "position", "title"]],
                fits: Some(|value| row::roles(value).is_some_and(|roles| !roles.is_empty())),
                by_values: ByValues::Take,
                ..Guide::of("Roles", &["roles", "role"])
            },
            Self::Hospitals => Guide {
                words: &[&["hospital*", "facility", "site", "campus"]],
                beside: Some(&["name", "id", "work", "home", "assigned"]),
                fits: Some(looks_like_a_hospital),
                suits: Some(has_letters),
                by_values: ByValues::Mention,
                ..Guide::of("Hospitals", &[
                    "hospitals", "hospital", "hospitalid", "hospitalname", "facility", "facilityname",
                ])
            },
            Self::Email => Guide {
                words: &[&["email", "mail"]],
                never: &["manager*", "supervisor*", "assistant", "reports"],
                worse: &["personal", "home", "other", "alt*", "secondary", "principal", "2", "3"],
                fits: Some(|value| row::email(value).is_ok()),
                suits: Some(|value| value.contains('@')),
                by_values: ByValues::TakeOrMention,
                ..Guide::of("Email", &["email", "emailaddress", "workemail", "mail"])
            },
            Self::Phone => Guide {
                words: &[&["mobile", "cell*", "sms", "text", "phone", "telephone", "tel"]],
                never: &[
                    "fax", "office", "desk", "business", "landline", "pager", "ext*", "manager*", "supervisor*",
                    "emergency", "id", "npi", "licen*", "badge",
                ],
                better: &["mobile", "cell*", "sms", "text"],
                worse: &["home", "work", "other", "2", "3"],
                fits: Some(looks_like_a_phone),
                suits: Some(could_be_a_phone),
                by_values: ByValues::TakeOrMention,
                ..Guide::of("Mobile", &[
                    "mobile", "mobilephone", "mobilenumber", "cell", "cellphone", "phone", "phonenumber",
                    "telephone",
                ])
            },
            Self::Active => Guide {
                words: &[&["active", "enabled", "status", "state", "employed"]],
                beside: Some(&[
                    "is", "account", "user", "employee", "employment", "currently", "flag", "worker",
                ]),
                fits: Some(|value| is_active(value).is_some()),
                by_values: ByValues::Mention,
                ..Guide::of("Active", &[])
            },
            Self::Inactive => Guide {
                words: &[&[
                    "disabled", "inactive", "suspended", "termina*", "deactivated", "block*", "archived",
                ]],
                beside: Some(&["is", "account", "user", "employee", "flag", "sign", "in", "credential", "date"]),
                fits: Some(is_yes_or_no),
                by_values: ByValues::Mention,
                ..Guide::of("Disabled", &[])
            },
        }
    }
}

/// `None` if the words do not say.
pub(super) fn is_active(status: &str) -> Option<bool> {
    #[rustfmt::skip]
    const GONE: &[&str] = &[
        "inactive", "disabled", "terminated", "termed", "suspended", "deactivated", "deprovisioned", "deleted", "archived",
        "blocked", "retired", "resigned", "separated", "former", "left", "not",
    ];
    let words = words_of(status);
    yes_or_no(status).or(match () {
        () if has_word(&words, GONE) => Some(false),
        () if has_word(&words, &["active", "enabled", "current", "employed"]) => Some(true),
        () => None,
    })
}
