use regex_lite::Regex;

/// A file name with a shell's `*`, `?` and `[ab]`, or with ffmpeg's `%d`, `%03d` and `%%`.
pub struct Pattern(Regex);

impl Pattern {
    /// `None` for a plain name, or a broken pattern.
    pub fn new(text: &str) -> Option<Self> {
        let (mut regex, mut rest) = (String::new(), text);
        while let Some(first) = rest.chars().next() {
            let plain = || (regex_lite::escape(&first.to_string()), first.len_utf8());
            let (piece, length) = match first {
                '*' => (".*".to_owned(), 1),
                '?' => (".".to_owned(), 1),
                '[' => class(rest).unwrap_or_else(plain),
                '%' => number(rest).unwrap_or_else(plain),
                _ => plain(),
            };
            regex += &piece;
            rest = &rest[length..];
        }
        (regex != regex_lite::escape(text)).then(|| Regex::new(&format!("(?s)^{regex}$")).ok().map(Self))?
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.is_match(name)
    }
}

/// The text as a pattern that matches only itself.
pub fn escape(text: &str) -> String {
    text.replace('%', "%%").replace('[', "[[]").replace('*', "[*]").replace('?', "[?]")
}

/// The expression for the `[...]` that starts `text`, and its length there.
fn class(text: &str) -> Option<(String, usize)> {
    let inside = text[1..].strip_prefix(['!', '^']).unwrap_or(&text[1..]);
    let start = text.len() - inside.len();
    // The first letter may be a `]`.
    let (end, _) = inside.char_indices().skip(1).find(|&(_, letter)| letter == ']')?;
    let letters: Vec<_> = inside[..end].split('-').map(regex_lite::escape).collect();
    Some((format!("[{}{}]", if start > 1 { "^" } else { "" }, letters.join("-")), start + end + 1))
}

/// The same for a `%...`. Only with a width does the padding matter.
fn number(text: &str) -> Option<(String, usize)> {
    if text.starts_with("%%") {
        return Some(("%".to_owned(), 2));
    }
    let (width, _) =
        text[1..].split_once('d').filter(|(width, _)| width.bytes().all(|byte| byte.is_ascii_digit()))?;
    let regex = match width.parse::<u8>() {
        // `printf` counts a minus in the width, and other programs do not.
        Ok(width @ 2..) => format!(r"(?:-?\d{{{width}}}|-\d{{{}}}|-?[1-9]\d{{{width},}})", width - 1),
        _ => r"-?\d+".to_owned(),
    };
    Some((regex, width.len() + 2))
}
