//! What nobody closes is never lost, and never crowds out what is current. `benches/forgotten` has the costs.

mod duties;
mod rounds;
mod units;

use bayboard::{
    actions::transports::{self, NewTransport},
    values::TransportId,
};

use crate::support::{Page, Region};

/// Sends the units "`name` 001" and so on, and gives their transports' ids.
fn send_units(region: &Region, name: &str, count: usize, hospital: &str) -> Vec<TransportId> {
    region.act(|tx| {
        let send = |number| {
            let (unit, hospital) = (format!("{name} {number:03}"), hospital.parse().unwrap());
            Ok(transports::send(tx, NewTransport::of(unit, hospital).acknowledged())?.id)
        };
        (1..=count).map(send).collect()
    })
}

/// What the selector finds on each page, following the link to the next until there is none.
fn every_page(first: Page, next: &str, selector: &str) -> Vec<Vec<String>> {
    let mut pages = vec![first.texts(selector)];
    if first.has("#pages .button") {
        pages.extend(every_page(first.follow(next), next, selector));
    }
    pages
}
