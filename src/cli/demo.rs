use super::{Outcome, listening, logging};
use crate::{
    actions::App,
    clock::Clock,
    demo,
    store::{Location, Store},
    urls::Urls,
    web::{Background, Options, Site},
};

#[derive(clap::Args)]
pub struct Args {
    /// The address and port to listen on
    #[arg(long, env = "BAYBOARD_LISTEN", default_value = listening::LOCAL)]
    listen: String,
    /// At a real size: 60 hospitals, 400 staff and 90 days of history
    #[arg(long, env = "BAYBOARD_LARGE")]
    large: bool,
}

pub fn run(args: Args) -> Outcome {
    logging::start();
    let (listener, folder) =
        (listening::bind(&args.listen, &args.listen, "--listen")?, tempfile::tempdir()?);
    let app =
        App::new(Store::open(&Location::File(folder.path().join("demo.db")))?, Clock::system());
    match args.large {
        true => demo::populate_large(&app, demo::Size::LARGE)?,
        false => demo::populate(&app)?,
    }
    app.clock.resume();
    let options = Options {
        demo: true,
        ..Options::bare(Urls::local(listener.local_addr()?), listening::stream_cap())
    };
    let site = Site::new(app, options)?;
    let (mut background, mut turn) = (Background::start(&site), 0);
    background.every(demo::TURN, &site, move |site| {
        demo::take_turn(&site.app, turn);
        turn += 1;
    });
    let greeting =
        "This is the demo: everything is invented, no message is sent, and nothing is kept.";
    listening::until_stopped(&site, listener.into(), background, Some(greeting.to_owned()))
}
