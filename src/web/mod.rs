//! Pages and the JSON API: parse, call one action or read the snapshot, render.

mod api;
mod assets;
mod cache;
mod cookies;
mod forms;
mod operations;
mod pages;
mod respond;
mod server;
mod site;
mod view;
mod visit;

pub use server::{Background, serve};
pub use site::{Options, Site};
