//! The HTML report, driven in headless Chromium.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use serde_json::{Value, json};
use twinframe::{Image, Pixels, Tolerance, compare};

const AWKWARD_NAME: &str = r#"</title><b id="markup">"a" & 'b' {{script}}.png"#;

/// Drives the controls with pointer events, and replaces the page's text with the results.
const DRIVER: &str = r#"<script>
ready.then(() => {
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  const readOut = () => texts('#position, #values-a td, #values-b td, #difference').join(' ');
  const clip = () => getComputedStyle(byId('picture-a')).clipPath;
  const heat = (x, y) => [...byId('heat-map').getContext('2d').getImageData(x, y, 1, 1).data];
  const point = (across, down, buttons) => {
    const box = byId('pictures').getBoundingClientRect();
    const [clientX, clientY] = [box.left + across * box.width, box.top + down * box.height];
    byId('pictures').dispatchEvent(new PointerEvent('pointermove', { clientX, clientY, buttons }));
  };
  const seen = { name: byId('name-a').textContent, markup: byId('markup'), start: readOut() };

  byId('wipe').value = 20;
  byId('wipe').dispatchEvent(new Event('input'));
  point(3.5 / 40, 28.5 / 30, 0);
  Object.assign(seen, { slid: clip(), pointed: readOut() });
  point(0.75, 0.5, 1);
  seen.dragged = [Math.round(byId('wipe').value), clip() !== seen.slid];

  seen.flipIsWarmest = heat(25, 10)[0] > heat(27, 10)[0] && heat(27, 10)[0] > heat(2, 25)[0];
  document.querySelector('[value=differing]').click();
  seen.differing = [heat(25, 10)[0] > 200, heat(26, 10)[0] > 200];
  document.body.textContent = `SEEN${encodeURIComponent(JSON.stringify(seen))}SEEN`;
});
</script>"#;

fn report() -> String {
    let picture = |spot: [u8; 4]| {
        let pixel = |x: u8, y: u8| match (x, y) {
            (25, 10) => spot,
            (3, 28) => [201, 77, 13, 3],
            _ => [x, y, 90, 255],
        };
        let pixels = (0..30).flat_map(|y| (0..40).map(move |x| pixel(x, y))).collect();
        Image::from_pixels(40, 30, Pixels::Srgb8(pixels)).unwrap()
    };
    let (a, b) = (picture([25, 10, 90, 255]), picture([225, 210, 90, 255]));
    compare(&a, &b, Tolerance::DEFAULT).unwrap().html_report(AWKWARD_NAME, "b.png").unwrap()
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let page = report();
    let links: Vec<_> =
        ["src=\"", "href=\""].iter().flat_map(|key| page.split(key).skip(1)).collect();
    assert!(links.len() >= 2 && links.iter().all(|link| link.starts_with("data:")));
    assert!(!page.contains("://") && !page.contains("<b id"));
}

#[test]
fn the_wipe_the_heat_map_and_the_read_out_work_in_chromium() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    fs::write(&page, report() + DRIVER).unwrap();

    let is_root = fs::metadata(&page).unwrap().uid() == 0;
    let output = Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .args(["--window-size=1400,900", "--virtual-time-budget=10000", "--dump-dom"])
        .arg(&page)
        .output();
    let Ok(output) = output else {
        assert!(std::env::var_os("CI").is_none(), "Chromium is not installed");
        return eprintln!("left out: the report in a browser, since Chromium is not installed");
    };

    let dom = String::from_utf8_lossy(&output.stdout);
    let seen = dom.split("SEEN").nth(1).filter(|seen| seen.starts_with("%7B"));
    let seen = seen.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let unescape = |piece: &str| {
        char::from(u8::from_str_radix(&piece[..2], 16).unwrap()).to_string() + &piece[2..]
    };
    let seen: String = seen.split('%').skip(1).map(unescape).collect();
    let expected = json!({
        "name": AWKWARD_NAME,
        "markup": null,
        "start": "25, 10 25 10 90 255 225 210 90 255 200/255",
        "slid": "inset(0px 80% 0px 0px)",
        "pointed": "3, 28 201 77 13 3 201 77 13 3 0/255",
        "dragged": [75, true],
        "flipIsWarmest": true,
        "differing": [true, false],
    });
    assert_eq!(serde_json::from_str::<Value>(&seen).unwrap(), expected);
}
