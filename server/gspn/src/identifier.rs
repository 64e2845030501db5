//! Names that every format accepts.

/// A name in ASCII letters, digits and single underscores. Greek letters are spelt out.
pub(crate) fn identifier(name: &str) -> String {
    const LONGEST: usize = 80;
    const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega";
    let mut id = String::new();
    for letter in name.chars().map(|it| if it == 'µ' { 'μ' } else { it }) {
        let greek = letter
            .to_lowercase()
            .next()
            .and_then(|lower| GREEK.split(' ').nth((lower as usize).checked_sub('α' as usize)?));
        match greek {
            Some(spelt) => id.push_str(spelt),
            None if letter.is_ascii_alphanumeric() => id.push(letter),
            None if !id.is_empty() && !id.ends_with('_') => id.push('_'),
            None => {}
        }
    }
    id.truncate(LONGEST);
    id.trim_end_matches('_').to_owned()
}
