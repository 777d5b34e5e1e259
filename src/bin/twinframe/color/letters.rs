//! The few characters that the diagram's labels have, as lines, so that no font is needed.

use glam::DVec2;

/// A character is 4 steps wide and 8 high. These are the steps, in pixels.
const STEP: DVec2 = DVec2::new(1.5, 1.3);
/// From one character to the next, in steps.
const ADVANCE: f64 = 6.0;

/// Each pair of digits is a point, across and down. A comma lifts the pen.
fn outline(character: char) -> &'static str {
    match character {
        '0' | 'O' => "10 30 41 47 38 18 07 01 10",
        '1' => "02 20 28, 08 48",
        '2' => "01 10 30 41 43 08 48",
        '3' => "01 10 30 41 43 34 24, 34 45 47 38 18 07",
        '4' => "38 30 06 46",
        '5' => "40 00 04 13 33 44 47 38 18 07",
        '6' => "30 20 02 07 18 38 47 44 33 13 04",
        '7' => "00 40 18",
        '8' => "14 03 01 10 30 41 43 34 14 05 07 18 38 47 45 34",
        '9' => "18 28 46 41 30 10 01 04 15 35 44",
        'A' => "08 20 48, 16 36",
        'B' => "04 34 43 41 30 00 08 38 47 45 34",
        'C' => "41 30 10 01 07 18 38 47",
        'D' => "00 20 42 46 28 08 00",
        'E' => "40 00 08 48, 04 34",
        'G' => "41 30 10 01 07 18 38 47 44 24",
        'K' => "00 08, 40 05, 14 48",
        'P' => "08 00 30 41 43 34 04",
        'R' => "08 00 30 41 43 34 04, 24 48",
        'x' => "02 48, 42 08",
        'y' => "02 27, 42 19 09",
        '.' => "27 28",
        _ => "",
    }
}

/// In pixels.
pub fn size(text: &str) -> DVec2 {
    DVec2::new(text.len() as f64 * ADVANCE - 2.0, 8.0) * STEP
}

/// In pixels, from the text's top left corner.
pub fn strokes(text: &str) -> impl Iterator<Item = Vec<DVec2>> {
    (0..).zip(text.chars()).flat_map(|(column, character)| {
        let point = move |pair: &str| {
            let [across, down] = [0, 1].map(|axis| f64::from(pair.as_bytes()[axis] - b'0'));
            DVec2::new(f64::from(column) * ADVANCE + across, down) * STEP
        };
        let lines = outline(character).split_terminator(',');
        lines.map(move |line| line.split_whitespace().map(point).collect())
    })
}
