//! Headless Chromium through chromedriver, and Firefox through geckodriver.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use actix_web::rt::{System, SystemRunner};
use fantoccini::{
    Client, ClientBuilder, Locator,
    actions::{InputSource, KeyAction, KeyActions, MOUSE_BUTTON_LEFT, MouseActions, PointerAction},
    key::Key,
    wd::WebDriverCompatibleCommand,
};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Value, json};

use crate::support::spare_port;

pub const PHONE: (u32, u32) = (390, 844);
pub const DESK: (u32, u32) = (1440, 900);
/// Only how long a failing test takes to fail. Nothing is timed.
const PATIENCE: Duration = Duration::from_secs(40);
/// Asking without a pause would take the processor from the browser that is being waited for.
const LOOK_AGAIN: Duration = Duration::from_millis(40);

/// The words of what has the focus, and whether it is outlined and uncovered.
const FOCUS: &str = "const e = document.activeElement, [box] = e.getClientRects();
    if (e === document.body) return ['', true];
    const isOutlined = [e, e.closest('label')].some((each) => each && getComputedStyle(each).outlineStyle !== 'none');
    const top = document.elementFromPoint(box.x + box.width / 2, Math.min(Math.max(box.y, 0) + 5, innerHeight - 1));
    return [(e.labels?.[0] ?? e).innerText.replace(/\\s+/g, ' ').trim(), isOutlined && (e.closest('label') ?? e).contains(top)]";

/// The middle of the first control at `path`, once it would take a tap.
const SPOT: &str = "const e = document.evaluate(path, document, null, XPathResult.FIRST_ORDERED_NODE_TYPE).singleNodeValue;
    e.scrollIntoView({block: 'center'});
    const box = e.getBoundingClientRect(), spot = [box.x + box.width / 2, box.y + box.height / 2].map(Math.round);
    return e.contains(document.elementFromPoint(...spot)) ? spot : null";

/// As a person's choice does, and chromedriver's does not, it says `input`. Otherwise an update could undo it.
const CHOOSE: &str = "const [select, words] = arguments, option = [...select.options].find((each) => each.text === words);
    if (!option || !select.checkVisibility()) return false;
    option.selected = true;
    return ['input', 'change'].every((type) => select.dispatchEvent(new Event(type, { bubbles: true })))";

fn control(within_id: &str, words: &str) -> String {
    let control = "*[self::button or self::a or self::summary or self::label]";
    format!("//*[@id='{within_id}']//{control}[starts-with(normalize-space(), \"{words}\")]")
}

/// One person's browser.
pub struct Browser {
    site: String,
    runtime: SystemRunner,
    client: Client,
    driver: Child,
}

#[derive(Debug)]
struct DevTools(Value);

impl WebDriverCompatibleCommand for DevTools {
    fn endpoint(
        &self,
        base: &url::Url,
        session: Option<&str>,
    ) -> Result<url::Url, url::ParseError> {
        base.join(&format!("session/{}/goog/cdp/execute", session.unwrap_or_default()))
    }

    fn method_and_body(&self, _: &url::Url) -> (ureq::http::Method, Option<String>) {
        (ureq::http::Method::POST, Some(self.0.to_string()))
    }
}

#[cfg(unix)]
fn is_root() -> bool {
    use std::os::unix::fs::MetadataExt;
    tempfile::tempfile().unwrap().metadata().unwrap().uid() == 0
}

#[cfg(not(unix))]
fn is_root() -> bool {
    false
}

impl Browser {
    pub fn chromium(site: &str, size: (u32, u32)) -> Self {
        Self::launch(site, size, true)
    }

    pub fn without_javascript(site: &str, size: (u32, u32)) -> Self {
        Self::launch(site, size, false)
    }

    fn launch(site: &str, size: (u32, u32), scripts: bool) -> Self {
        let mut args = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-background-networking",
            "--disable-component-update",
        ];
        args.extend(is_root().then_some("--no-sandbox"));
        let prefs = json!({ "profile.managed_default_content_settings.javascript": if scripts { 1 } else { 2 } });
        let options = json!({ "goog:chromeOptions": { "args": args, "prefs": prefs } });
        // Given port 0, it takes one that is free for IPv6, and exits if that is busy for IPv4.
        let port = format!("--port={}", spare_port());
        let browser = Self::drive(site, &["chromedriver", &port], "successfully on port ", options);
        browser.resize(size);
        browser
    }

    /// It has no [`Browser::devtools`], and its window is at least 500 wide.
    pub fn firefox(site: &str, (width, height): (u32, u32)) -> Self {
        let options = json!({ "moz:firefoxOptions": { "args": ["-headless"] } });
        let driver = ["geckodriver", "--port=0", "--websocket-port=0", "--log=info"];
        let browser = Self::drive(site, &driver, "Listening on 127.0.0.1:", options);
        browser.runtime.block_on(browser.client.set_window_size(width, height)).unwrap();
        browser
    }

    /// The driver prints its port after `before_port`.
    fn drive(site: &str, command: &[&str], before_port: &str, mut capabilities: Value) -> Self {
        let driver = Command::new(command[0]).args(&command[1..]).stdout(Stdio::piped()).spawn();
        let mut driver =
            driver.unwrap_or_else(|error| panic!("{} is not on PATH: {error}", command[0]));
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = lines
            .find_map(|line| Some(line.split_once(before_port)?.1.trim_end_matches('.').to_owned()))
            .unwrap_or_else(|| panic!("{} stopped before it listened", command[0]));
        // A full pipe would stop it.
        std::thread::spawn(move || lines.count());
        capabilities["timeouts"] = json!({ "script": 300_000 });
        let runtime = System::new();
        let mut builder = ClientBuilder::new(HttpConnector::new());
        builder.capabilities(capabilities.as_object().unwrap().clone());
        let client =
            runtime.block_on(builder.connect(&format!("http://127.0.0.1:{port}"))).unwrap();
        Self { site: site.to_owned(), runtime, client, driver }
    }

    pub fn devtools(&self, command: &str, params: Value) -> Value {
        self.runtime
            .block_on(self.client.issue_cmd(DevTools(json!({ "cmd": command, "params": params }))))
            .unwrap()
    }

    pub fn resize(&self, (width, height): (u32, u32)) {
        self.devtools(
            "Emulation.setDeviceMetricsOverride",
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false }),
        );
    }

    /// A path, or a whole address.
    pub fn go(&self, path: &str) -> &Self {
        let url =
            if path.starts_with('/') { format!("{}{path}", self.site) } else { path.to_owned() };
        self.runtime.block_on(self.client.goto(&url)).unwrap();
        self
    }

    /// Runs the body of a function. A promise that it returns is waited for.
    pub fn run(&self, script: &str) -> Value {
        self.runtime.block_on(self.client.execute(script, Vec::new())).unwrap()
    }

    /// Tries again and again until it works.
    #[track_caller]
    fn eventually<T>(&self, what: &str, attempt: impl AsyncFn(&Client) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            match self.runtime.block_on(attempt(&self.client)) {
                Some(outcome) => return outcome,
                None if start.elapsed() < PATIENCE => std::thread::park_timeout(LOOK_AGAIN),
                None => panic!(
                    "never {what}. The page says:\n{}",
                    self.run("return document.body.innerText").as_str().unwrap()
                ),
            }
        }
    }

    #[track_caller]
    pub fn until(&self, script: &str) -> &Self {
        self.eventually(script, async |client| {
            client.execute(script, Vec::new()).await.ok().filter(|value| value == true)
        });
        self
    }

    /// Waits until the first match shows these words.
    #[track_caller]
    pub fn sees(&self, selector: &str, words: &str) -> &Self {
        let text = format!(
            "const e = document.querySelector({}); const text = e?.checkVisibility() ? e.innerText : ''",
            json!(selector)
        );
        self.until(&format!("{text}; return text.replace(/\\s+/g, ' ').includes({})", json!(words)))
    }

    #[track_caller]
    pub fn sees_no(&self, selector: &str) -> &Self {
        self.until(&format!(
            "return !document.querySelector({})?.checkVisibility({{ visibilityProperty: true }})",
            json!(selector)
        ))
    }

    #[track_caller]
    pub fn click(&self, selector: &str) -> &Self {
        self.click_first(Locator::Css(selector))
    }

    /// Clicks the first visible button, link, fold or label within a match whose words start like this.
    #[track_caller]
    pub fn press(&self, within_id: &str, words: &str) -> &Self {
        self.click_first(Locator::XPath(&control(within_id, words)))
    }

    /// As [`Browser::press`], twice at the same spot, whatever is there the second time.
    #[track_caller]
    pub fn double_tap(&self, within_id: &str, words: &str, gap_ms: u64) -> &Self {
        // The page decides a frame after a tap which controls have moved, and so take no tap yet.
        self.run("return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
        let script = format!("const path = {}; {SPOT}", json!(control(within_id, words)));
        let [x, y] = self.eventually(&format!("could tap {words}"), async |client| {
            serde_json::from_value::<[f64; 2]>(client.execute(&script, Vec::new()).await.ok()?).ok()
        });
        let tap = |mouse: MouseActions| {
            let button = MOUSE_BUTTON_LEFT;
            mouse.then(PointerAction::Down { button }).then(PointerAction::Up { button })
        };
        let mouse = MouseActions::new("mouse".to_owned());
        let there = mouse.then(PointerAction::MoveTo { duration: Some(Duration::ZERO), x, y });
        let taps = tap(tap(there).pause(Duration::from_millis(gap_ms)));
        self.runtime.block_on(self.client.perform_actions(taps)).unwrap();
        self
    }

    #[track_caller]
    fn click_first(&self, locator: Locator) -> &Self {
        self.eventually(&format!("clicked {locator:?}"), async |client| {
            for element in client.find_all(locator).await.ok()? {
                let centre = "arguments[0].scrollIntoView({block: 'center'}); return arguments[0].checkVisibility()";
                if client.execute(centre, vec![json!(element)]).await.ok()? == true {
                    return element.click().await.ok();
                }
            }
            None
        });
        self
    }

    /// Replaces what a field holds. A file field takes a path, and a select the words of an option.
    #[track_caller]
    pub fn fill(&self, selector: &str, text: &str) -> &Self {
        self.eventually(&format!("typed in {selector}"), async |client| {
            let field = client.find(Locator::Css(selector)).await.ok()?;
            if field.tag_name().await.ok()? == "select" {
                return (client.execute(CHOOSE, vec![json!(field), json!(text)]).await.ok()?
                    == true)
                    .then_some(());
            }
            field.clear().await.ok()?;
            field.send_keys(text).await.ok()
        });
        self
    }

    /// Types at whatever has the focus.
    pub fn keys(&self, text: &str) -> &Self {
        let strokes =
            text.chars().flat_map(|value| [KeyAction::Down { value }, KeyAction::Up { value }]);
        let typing = strokes.fold(KeyActions::new("keyboard".to_owned()), KeyActions::then);
        self.runtime.block_on(self.client.perform_actions(typing)).unwrap();
        self
    }

    /// Presses Tab until the focus is on a control whose words start like this. Every stop must show the focus.
    #[track_caller]
    pub fn tab_to(&self, words: &str) -> &Self {
        for _ in 0..200 {
            self.keys(&Key::Tab);
            let name = self.eventually("saw the focus", async |client| {
                let found = client.execute(FOCUS, Vec::new()).await.ok()?;
                (found[1] == true).then(|| found[0].clone())
            });
            if name.as_str().unwrap().starts_with(words) {
                return self;
            }
        }
        panic!("Tab never reaches `{words}`");
    }

    pub fn value(&self, selector: &str) -> String {
        self.run(&format!("return document.querySelector({}).value", json!(selector)))
            .as_str()
            .unwrap()
            .to_owned()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.runtime.block_on(self.client.clone().close());
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
