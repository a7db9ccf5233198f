//! Set-up and Settings, through their pages.

mod access;
mod contacts;
mod hospitals;
mod in_chromium;
mod journal;
mod people;
mod people_import;
mod policy;
mod roster;
mod set_up;

use bayboard::values::Role;

use crate::support::{Backend, PASSWORD, Page, Person, Region};

/// Three hospitals under the standard preset, and their administrator.
pub fn administered(backend: Backend) -> (Region, Person) {
    let region = Region::start(backend, "standard");
    let admin = region.person(Role::Admin, None);
    (region, admin)
}

/// Sends a page's upload form, with some of its fields filled in.
pub fn upload<'a>(
    person: &'a Person,
    path: &str,
    typed: &[(&str, &str)],
    file: impl AsRef<[u8]>,
) -> Page<'a> {
    let page = person.get(path);
    let form = page.form(&page.attribute("form[enctype]", "id"));
    let form = typed.iter().fold(form, |form, (name, value)| form.set(name, value));
    let mut body = Vec::new();
    for (name, value) in &form.fields {
        let (filename, value) = if name == "file" {
            ("; filename=\"list\"", file.as_ref())
        } else {
            ("", value.as_bytes())
        };
        let head = format!(
            "--cut-here\r\nContent-Disposition: form-data; name=\"{name}\"{filename}\r\n\r\n"
        );
        body.extend([head.as_bytes(), value, b"\r\n"].concat());
    }
    body.extend(b"--cut-here--\r\n");
    person.send(&form.action, "multipart/form-data; boundary=cut-here", &body)
}

/// The browser of somebody who opens their invitation and chooses a password.
pub fn accept(region: &Region, link: &str) -> Person {
    let person = region.stranger();
    let page = person.get(link).form("invitation").set("password", PASSWORD).submit();
    assert_eq!(page.flash(), "You are signed in.");
    person
}

pub fn is_signed_in(person: &Person) -> bool {
    person.get("/home").attribute("body", "data-signed-in") == "true"
}

fn hospital_names(admin: &Person) -> Vec<String> {
    admin.get("/settings/hospitals").texts(".title")
}
