//! "Did you mean" for unknown keys and names.

/// How many choices an error lists.
pub const LISTED: usize = 80;

/// Suggests the choice that was probably meant, or else lists them all under the name `what`.
pub fn suggest<'c>(
    given: &str,
    what: &str,
    choices: impl Iterator<Item = &'c str> + Clone,
) -> String {
    if let Some((_, choice)) = closest(given, choices.clone()) {
        return format!("did you mean `{choice}`?");
    }
    match choices.take(LISTED).collect::<Vec<_>>()[..] {
        [] => "none is defined so far".to_owned(),
        ref choices => format!("{what} are {}", choices.join(", ")),
    }
}

/// The nearest choice by edit distance, with that distance as its rank. Beyond a distance of 2, a
/// word that contains the other, as `base_color` does `color`, ranks first.
pub fn closest<'c>(given: &str, names: impl Iterator<Item = &'c str>) -> Option<(usize, &'c str)> {
    const LONGEST: usize = 64;
    let given = given.to_lowercase();
    let rate = |choice: &'c str| {
        let longer = given.len().max(choice.len());
        if longer > LONGEST {
            return None;
        }
        let distance = strsim::osa_distance(&given, &choice.to_lowercase());
        let overlap = given.len().min(choice.len()) >= 3
            && (given.contains(choice) || choice.contains(&given));
        let rank = if distance <= 2 || overlap { distance } else { LONGEST + distance };
        (distance <= (longer + 1) / 3 || overlap).then_some((rank, choice))
    };
    names.filter_map(rate).min_by_key(|&(rank, _)| rank)
}
