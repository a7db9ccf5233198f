//! Pages and the JSON API: parse, call one action or read the snapshot, render.

mod api;
mod assets;
mod background;
mod cache;
mod client;
mod connections;
mod cookies;
mod downloads;
mod forms;
mod gates;
mod oidc;
mod operations;
mod pages;
mod paging;
mod patch;
mod paths;
mod plain_http;
mod prepared;
mod quota;
mod reads;
mod respond;
mod screens;
mod server;
mod shortcut;
mod site;
mod turns;
mod view;
mod visit;

pub use background::Background;
pub use server::{Listeners, serve};
pub use site::{Options, Site};
