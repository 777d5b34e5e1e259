//! Parsers for the values of flags. An error says what was expected; clap names the flag.

use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use twinframe_scene::settings::schema::text::*;

/// One of a list of named values.
pub fn choice<T: Clone + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(move |name| {
        let chosen = choices.iter().find(|choice| choice.0 == name);
        chosen.expect("clap lets only these names through").1.clone()
    })
}

pub fn positive(text: &str) -> Parsed<f64> {
    number(text).ok().filter(|&number| number > 0.0).ok_or("expected a number above 0")
}

pub fn vector(text: &str) -> Parsed<[f64; 3]> {
    numbers(text).try_into().map_err(|_| "expected three numbers, as in 0,1.5,-4")
}

pub fn pair(text: &str) -> Parsed<[f64; 2]> {
    numbers(text).try_into().map_err(|_| "expected two numbers, as in 0,0.25")
}

/// Also as JSON or NumPy prints an array: in brackets, and perhaps with no commas.
fn array<const N: usize>(text: &str) -> Option<[f64; N]> {
    let words = text.split(|it: char| it.is_whitespace() || ",;[]".contains(it));
    let numbers: Parsed<Vec<_>> = words.filter(|word| !word.is_empty()).map(number).collect();
    numbers.ok()?.try_into().ok()
}

pub fn intrinsics(text: &str) -> Parsed<[f64; 4]> {
    array(text).ok_or("expected four numbers, as in 525,525,319.5,239.5")
}

pub fn matrix(text: &str) -> Parsed<[[f64; 4]; 4]> {
    array::<16>(text).map(bytemuck::cast).ok_or("expected the 16 numbers of a 4x4 matrix, by rows")
}

/// A difference in 255ths: `8`, `8/255`, or a fraction below 1 such as `0.03`.
pub fn channel_difference(text: &str) -> Parsed<f32> {
    let steps = match text.strip_suffix("/255") {
        Some(steps) => number(steps),
        None => number(text).map(|value| if value < 1.0 { value * 255.0 } else { value }),
    };
    let steps = steps.ok().filter(|steps| (0.0..=255.0).contains(steps));
    steps.map(|steps| steps as f32).ok_or("expected 0 to 255, as in 8 or 8/255")
}

/// A share of a whole: `3%` or `0.03`.
pub fn share(text: &str) -> Parsed<f64> {
    let share = match text.strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| percent / 100.0),
        None => number(text),
    };
    let share = share.ok().filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("expected a share, as in 3% or 0.03")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tolerances_may_be_written_in_several_ways() {
        for text in ["51", "51/255", "0.2"] {
            assert_eq!(channel_difference(text), Ok(51.0));
        }
        assert_eq!(["1", "0.5/255"].map(channel_difference), [Ok(1.0), Ok(0.5)]);
        assert_eq!(["3%", "0.03"].map(share), [Ok(0.03); 2]);
        assert!(["256", "-1", "8/100", "nan"].iter().all(|text| channel_difference(text).is_err()));
        assert!(["3", "101%", "-0.1"].iter().all(|text| share(text).is_err()));
    }
}
