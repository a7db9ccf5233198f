//! What is recorded about a region, as plain data.

mod audience;
mod current;
mod desk;
mod hospital;
mod hospital_names;
mod incident;
mod journal;
mod message;
mod people;
mod poll;
mod posting;
mod presence;
mod public;
mod records;
mod region;
mod situation;
mod transport;

pub use audience::*;
pub use current::*;
pub use desk::*;
pub use hospital::*;
pub use hospital_names::*;
pub use incident::*;
pub use journal::*;
pub use message::*;
pub use people::*;
pub use poll::*;
pub use posting::*;
pub use presence::*;
pub use public::*;
pub use records::*;
pub use region::*;
pub use situation::*;
pub use transport::*;
