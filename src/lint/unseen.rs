//! Characters that cannot be seen, or cannot be told from a space. They come along when text is copied
//! from a web page or a chat, and make two equal-looking values differ.

use std::borrow::Cow;

/// Zero-width spaces and joiners, marks of direction, the soft hyphen, a stray byte-order mark, and control characters.
fn has_no_width(c: char) -> bool {
    matches!(c,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{180e}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}'
    ) || c.is_control() && !c.is_whitespace()
}

/// Whether it has no width, or is a space other than those of ASCII.
pub fn is_unseen(c: char) -> bool {
    has_no_width(c) || c.is_whitespace() && !c.is_ascii()
}

/// What stands in for an unseen character: a space, or nothing.
pub fn stand_in(c: char) -> &'static str {
    if c.is_whitespace() { " " } else { "" }
}

/// The text that a reader takes it for.
pub fn as_seen(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(is_unseen) {
        return text.into();
    }
    let shown = text.chars().filter(|&c| !has_no_width(c));
    shown.map(|c| if is_unseen(c) { ' ' } else { c }).collect::<String>().into()
}

/// The text with each unseen character spelt as a script would write it, such as `\u{200b}`.
pub fn with_escapes(text: &str) -> String {
    text.chars().map(|c| if is_unseen(c) { c.escape_unicode().to_string() } else { c.into() }).collect()
}
