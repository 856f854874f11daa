//! Headless Chromium, driven over WebDriver.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::{eventually, http};

pub struct Browser {
    driver: Child,
    address: String,
    session: String,
}

impl Browser {
    /// Its profile and downloads go in `folder`.
    pub fn start(folder: &Path) -> Self {
        let mut command = Command::new("chromedriver");
        let mut driver = command.arg("--port=0").stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port =
            lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.to_owned()));
        std::thread::spawn(move || lines.count());
        let address = format!("127.0.0.1:{}", port.unwrap().trim_end_matches('.'));

        let mut flags = Vec::from(
            [
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1400,1200",
            ]
            .map(String::from),
        );
        flags.push(format!("--user-data-dir={}", folder.join("profile").display()));
        // Chromium does not start as root with its sandbox on.
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::uid(&folder.metadata().unwrap()) == 0 {
            flags.push("--no-sandbox".into());
        }
        let options = json!({"args": flags, "prefs": {"download.default_directory": folder}});
        let wanted =
            json!({"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}});
        let mut browser = Self { driver, address, session: "/session".into() };
        let started = browser.post("", json!({"capabilities": {"alwaysMatch": wanted}})).unwrap();
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    fn post(&self, path: &str, body: Value) -> Result<Value, String> {
        let line = format!("POST {}{path}", self.session);
        let reply = http::request(&self.address, &line, &[], &body.to_string());
        let value = reply.body.parse::<Value>().unwrap()["value"].take();
        if reply.status == 200 { Ok(value) } else { Err(value["message"].to_string()) }
    }

    pub fn open(&self, url: &str) {
        self.post("/url", json!({ "url": url })).unwrap();
    }

    /// As a phone's screen, if it is narrow.
    pub fn resize(&self, width: u32, height: u32) {
        let size = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600});
        self.post(
            "/goog/cdp/execute",
            json!({"cmd": "Emulation.setDeviceMetricsOverride", "params": size}),
        )
        .unwrap();
    }

    /// With FARDRIVE_PICTURES set, saves NAME.png.base64 in that folder, to be looked at.
    pub fn picture(&self, name: &str) {
        let Some(folder) = std::env::var_os("FARDRIVE_PICTURES") else { return };
        let shot = self
            .post("/goog/cdp/execute", json!({"cmd": "Page.captureScreenshot", "params": {}}))
            .unwrap();
        std::fs::write(
            Path::new(&folder).join(format!("{name}.png.base64")),
            shot["data"].as_str().unwrap(),
        )
        .unwrap();
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        let script = format!("return {expression}");
        self.post("/execute/sync", json!({"script": script, "args": []})).unwrap()
    }

    /// Waits until the element shows `text`.
    #[track_caller]
    pub fn sees(&self, selector: &str, text: &str) {
        let visible = format!(
            "[...document.querySelectorAll({selector:?})].filter(it => it.checkVisibility())\
             .map(it => it.innerText).join()"
        );
        eventually(&format!("{selector} shows {text:?}"), || {
            self.evaluate(&visible).as_str().unwrap().contains(text)
        });
    }

    /// Tries until the element is there and in reach: the page redraws as it likes.
    #[track_caller]
    fn act(&self, xpath: &str, action: &str, body: Value) {
        eventually(&format!("{xpath} can be used"), || {
            let found = self.post("/element", json!({"using": "xpath", "value": xpath}));
            let id = found.ok().and_then(|it| Some(it.as_object()?.values().next()?.clone()));
            let path = id.map(|id| format!("/element/{}/{action}", id.as_str().unwrap()));
            path.is_some_and(|path| self.post(&path, body.clone()).is_ok())
        });
    }

    /// Clicks the button, option or heading with that text, inside the element at `xpath`.
    #[track_caller]
    pub fn click(&self, xpath: &str, text: &str) {
        self.act(
            &format!("{xpath}//*[self::button or self::option or self::h3][.=\"{text}\"]"),
            "click",
            json!({}),
        );
    }

    #[track_caller]
    pub fn fill(&self, xpath: &str, name: &str, text: &str) {
        let input = format!("{xpath}//input[@name='{name}']");
        self.act(&input, "clear", json!({}));
        self.act(&input, "value", json!({ "text": text }));
    }

    /// What has gone wrong since the last call: script errors, failed loads, blocked content.
    pub fn errors(&self) -> Vec<Value> {
        let log = self.post("/se/log", json!({"type": "browser"})).unwrap();
        log.as_array().unwrap().iter().filter(|line| line["level"] == "SEVERE").cloned().collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        http::request(&self.address, &format!("DELETE {}", self.session), &[], "");
        self.driver.kill().ok();
        self.driver.wait().ok();
    }
}
