//! US states and territories.

use crate::values::text::slug;

#[rustfmt::skip]
const STATES: &[(&str, &str)] = &[
    ("AL", "alabama"), ("AK", "alaska"), ("AZ", "arizona"), ("AR", "arkansas"),
    ("CA", "california"), ("CO", "colorado"), ("CT", "connecticut"), ("DE", "delaware"),
    ("DC", "district-of-columbia"), ("FL", "florida"), ("GA", "georgia"), ("HI", "hawaii"),
    ("ID", "idaho"), ("IL", "illinois"), ("IN", "indiana"), ("IA", "iowa"),
    ("KS", "kansas"), ("KY", "kentucky"), ("LA", "louisiana"), ("ME", "maine"),
    ("MD", "maryland"), ("MA", "massachusetts"), ("MI", "michigan"), ("MN", "minnesota"),
    ("MS", "mississippi"), ("MO", "missouri"), ("MT", "montana"), ("NE", "nebraska"),
    ("NV", "nevada"), ("NH", "new-hampshire"), ("NJ", "new-jersey"), ("NM", "new-mexico"),
    ("NY", "new-york"), ("NC", "north-carolina"), ("ND", "north-dakota"), ("OH", "ohio"),
    ("OK", "oklahoma"), ("OR", "oregon"), ("PA", "pennsylvania"), ("RI", "rhode-island"),
    ("SC", "south-carolina"), ("SD", "south-dakota"), ("TN", "tennessee"), ("TX", "texas"),
    ("UT", "utah"), ("VT", "vermont"), ("VA", "virginia"), ("WA", "washington"),
    ("WV", "west-virginia"), ("WI", "wisconsin"), ("WY", "wyoming"), ("AS", "american-samoa"),
    ("GU", "guam"), ("MP", "northern-mariana-islands"), ("PR", "puerto-rico"), ("VI", "virgin-islands"),
];

/// The postal code for a state's name or code. Anywhere else keeps its own name, in capitals.
pub(super) fn code(state: &str) -> String {
    let slug = slug(state);
    let known = STATES.iter().find(|(_, name)| *name == slug);
    known.map_or_else(|| slug.replace('-', "").to_uppercase(), |(code, _)| (*code).to_owned())
}

pub(super) fn is_one(code: &str) -> bool {
    STATES.iter().any(|(known, _)| *known == code)
}
