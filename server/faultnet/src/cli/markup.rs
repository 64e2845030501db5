//! Users' text, made fit for a terminal, a page or a drawing.

/// A character that a terminal would obey, or that XML forbids, becomes a picture of itself.
pub(super) fn visible(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\u{7F}' => '␡',
        // The last two ranges would reverse the text that follows them.
        '\u{80}'..='\u{9F}' | '\u{FFFE}' | '\u{FFFF}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ => character,
    }
}

/// On one line, with single spaces.
pub(super) fn plain(text: &str) -> String {
    let shown: String = text.chars().map(visible).collect();
    shown.split(' ').filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" ")
}

/// For the content or an attribute of an element of XML or HTML.
pub(super) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(plain(text)).into_owned()
}

/// A comment of XML, which may hold no two hyphens in a row.
pub(super) fn comment(text: &str) -> String {
    format!("<!-- {} -->\n", plain(text).replace("--", "- -").replace("--", "- -"))
}

#[cfg(test)]
mod tests {
    use super::{comment, escaped};

    #[test]
    fn markup_and_control_characters_stay_text() {
        assert_eq!(escaped("<b>\"a\"\r\n & ]]>\0\u{FFFF}"), "&lt;b&gt;&quot;a&quot; &amp; ]]&gt;␀\u{FFFD}");
        assert_eq!(comment("a ---> b-"), "<!-- a - - -> b- -->\n");
    }
}
