use scraper::{ElementRef, Html, Selector};
use ureq::http::HeaderMap;

use super::Person;

pub struct Page<'a> {
    person: &'a Person,
    /// Where it ended up, after any redirects.
    pub path: String,
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
    document: Html,
}

/// A form as a browser would send it.
#[derive(Clone)]
pub struct Filled<'a> {
    person: &'a Person,
    pub action: String,
    pub fields: Vec<(String, String)>,
    names: Vec<String>,
}

fn words(element: ElementRef) -> String {
    element.text().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

impl<'a> Page<'a> {
    pub fn new(
        person: &'a Person,
        path: &str,
        status: u16,
        headers: HeaderMap,
        body: String,
    ) -> Self {
        Self {
            person,
            path: path.to_owned(),
            status,
            headers,
            document: Html::parse_document(&body),
            body,
        }
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    fn select(&self, selector: &str) -> Vec<ElementRef<'_>> {
        self.document.select(&Selector::parse(selector).unwrap()).collect()
    }

    #[track_caller]
    fn first(&self, selector: &str) -> ElementRef<'_> {
        match self.select(selector).first() {
            Some(element) => *element,
            None => panic!(
                "no `{selector}` at {} ({}):\n{}",
                self.path,
                self.status,
                words(self.document.root_element())
            ),
        }
    }

    pub fn has(&self, selector: &str) -> bool {
        !self.select(selector).is_empty()
    }

    /// The words of the first match, with one space between each.
    #[track_caller]
    pub fn text(&self, selector: &str) -> String {
        words(self.first(selector))
    }

    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.select(selector).into_iter().map(words).collect()
    }

    #[track_caller]
    pub fn attribute(&self, selector: &str, name: &str) -> String {
        self.first(selector).attr(name).unwrap_or_default().to_owned()
    }

    pub fn links(&self) -> Vec<String> {
        self.select("a[href]")
            .iter()
            .filter_map(|link| link.attr("href"))
            .map(str::to_owned)
            .collect()
    }

    /// The confirmation after a form.
    #[track_caller]
    pub fn flash(&self) -> String {
        assert_eq!(self.status, 200, "{}", self.text("main"));
        self.text("#flash")
    }

    #[track_caller]
    pub fn value_of(&self, name: &str) -> String {
        self.attribute(&format!("main [name='{name}']"), "value")
    }

    /// The error that is tied to a field.
    #[track_caller]
    pub fn error_for(&self, name: &str) -> String {
        self.text(&format!("main .wrong:has([name='{name}']) .error"))
    }

    /// Follows the first link whose words start like this.
    #[track_caller]
    pub fn follow(&self, label: &str) -> Page<'a> {
        let link = self.select("a[href]").into_iter().find(|link| words(*link).starts_with(label));
        self.person.get(
            link.unwrap_or_else(|| panic!("no link `{label}` in:\n{}", self.text("body")))
                .attr("href")
                .unwrap(),
        )
    }

    /// The form that the first match links to, which the script would open in place.
    #[track_caller]
    pub fn open(&self, selector: &str) -> Filled<'a> {
        let page = self.person.get(&self.attribute(selector, "href"));
        page.fill(page.first("main > .card form"))
    }

    /// Sends the first form that has a button whose words start like this.
    #[track_caller]
    pub fn press(&self, label: &str) -> Page<'a> {
        self.form_with(label).submit()
    }

    #[track_caller]
    pub fn form_with(&self, label: &str) -> Filled<'a> {
        let buttons = self.select("form button, button[form]");
        let button = buttons.into_iter().find(|button| words(*button).starts_with(label));
        let button =
            button.unwrap_or_else(|| panic!("no button `{label}` in:\n{}", self.text("body")));
        let mut around = button.ancestors().filter_map(ElementRef::wrap);
        let mut form = match button.attr("form") {
            Some(id) => self.form(id),
            None => self.fill(around.find(|each| each.value().name() == "form").unwrap()),
        };
        form.fields.extend(
            button
                .attr("name")
                .zip(button.attr("value"))
                .map(|(name, value)| (name.into(), value.into())),
        );
        form
    }

    #[track_caller]
    pub fn form(&self, id: &str) -> Filled<'a> {
        self.fill(self.first(&format!("form#{id}")))
    }

    fn fill(&self, form: ElementRef) -> Filled<'a> {
        let controls: Vec<_> = form
            .select(&Selector::parse("input[name], select[name], textarea[name]").unwrap())
            .collect();
        let value = |control: &ElementRef| match (control.value().name(), control.attr("type")) {
            (_, Some("radio" | "checkbox")) => {
                control.attr("checked").and(control.attr("value")).map(str::to_owned)
            }
            ("select", _) => Some(
                control
                    .child_elements()
                    .find_map(|o| o.attr("selected").and(o.attr("value")))
                    .unwrap_or_default()
                    .into(),
            ),
            ("textarea", _) => Some(control.text().collect()),
            _ => Some(control.attr("value").unwrap_or_default().to_owned()),
        };
        let name = |control: &ElementRef| control.attr("name").unwrap().to_owned();
        Filled {
            person: self.person,
            action: form.attr("action").unwrap().to_owned(),
            fields: controls
                .iter()
                .filter_map(|control| Some((name(control), value(control)?)))
                .collect(),
            names: controls.iter().map(name).collect(),
        }
    }
}

impl<'a> Filled<'a> {
    /// Types in a field, or chooses. The form must have it.
    #[track_caller]
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.fields.retain(|(known, _)| known != name);
        self.check(name, value)
    }

    /// Checks one more box of a group.
    #[track_caller]
    pub fn check(mut self, name: &str, value: &str) -> Self {
        assert!(
            self.names.iter().any(|known| known == name),
            "no field `{name}` among {:?}",
            self.names
        );
        self.fields.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Immediate, Delayed and Minor.
    #[track_caller]
    pub fn triage(self, [immediate, delayed, minor]: [&str; 3]) -> Self {
        self.set("counts.immediate", immediate)
            .set("counts.delayed", delayed)
            .set("counts.minor", minor)
    }

    /// Unchecks one box of a group.
    pub fn uncheck(mut self, name: &str, value: &str) -> Self {
        self.fields.retain(|field| (field.0.as_str(), field.1.as_str()) != (name, value));
        self
    }

    pub fn value(&self, name: &str) -> &str {
        self.fields.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value)
    }

    pub fn submit(&self) -> Page<'a> {
        self.person.post(&self.action, &self.fields)
    }
}
