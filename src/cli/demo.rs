use super::{
    Outcome,
    listening::{self, Listen},
    logging,
};
use crate::{
    actions::App,
    clock::Clock,
    demo,
    outbox::Services,
    store::{Location, Store},
    urls::Urls,
    web::{Background, Options, Site},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    listen: Listen,
    /// At a real size: 60 hospitals, 400 staff and 90 days of history
    #[arg(long, env = "BAYBOARD_LARGE")]
    large: bool,
}

pub fn run(args: Args) -> Outcome {
    logging::start();
    let (listener, folder) = (args.listen.bind()?, tempfile::tempdir()?);
    let app =
        App::new(Store::open(&Location::File(folder.path().join("demo.db")))?, Clock::system());
    match args.large {
        true => demo::populate_large(&app, demo::Size::LARGE)?,
        false => demo::populate(&app)?,
    }
    app.clock.resume();
    let options = Options {
        urls: Urls::local(listener.local_addr()?),
        services: Services::none(),
        demo: true,
        trusted_proxies: Vec::new(),
        max_anonymous_streams: listening::stream_cap(),
    };
    let site = Site::new(app, options)?;
    let (mut background, mut turn) = (Background::start(&site), 0);
    background.every(demo::TURN, &site, move |site| {
        demo::take_turn(&site.app, turn);
        turn += 1;
    });
    let greeting =
        "This is the demo: everything is invented, no message is sent, and nothing is kept.";
    listening::until_stopped(&site, listener, background, Some(greeting.to_owned()))
}
