//! The syntax that OBJ and MTL share: a keyword and its arguments on each line.

use std::borrow::Cow;
use std::str::FromStr;

use crate::import::error::{Result, malformed};
use crate::import::number::is_not_finite;

pub struct Statement<'a> {
    /// The number of the statement's first line, counted from 1.
    pub line: usize,
    text: &'a str,
}

/// Joins continued lines, and leaves out blank lines and comments.
pub fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut rest = text;
    let mut next_line = 1;
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let line = next_line;
            let mut length = 0;
            let is_comment = rest.trim_start_matches([' ', '\t']).starts_with('#');
            for piece in rest.split_inclusive('\n') {
                length += piece.len();
                next_line += 1;
                if is_comment || !piece.trim_end().ends_with('\\') {
                    break;
                }
            }
            let text = rest[..length].trim_matches(is_separator);
            rest = &rest[length..];
            if !text.is_empty() && !text.starts_with('#') {
                return Some(Statement { line, text });
            }
        }
        None
    })
}

/// Outside names, a backslash can only be a line continuation.
fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == '\\'
}

impl<'a> Statement<'a> {
    /// Returns the statement's first word, in lower case.
    pub fn keyword(&self) -> Cow<'a, str> {
        let (keyword, _) = split_word(self.text);
        if keyword.bytes().any(|byte| byte.is_ascii_uppercase()) {
            keyword.to_ascii_lowercase().into()
        } else {
            keyword.into()
        }
    }

    /// Returns all that follows the keyword. It may hold spaces and `#`, as in 3ds Max's `Material #25`.
    pub fn name(&self) -> &'a str {
        split_word(self.text).1
    }

    /// Returns the arguments, up to any comment.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let mut is_in_comment = false;
        let before_comment = move |word: &'a str| {
            let comment = word.find('#').filter(|_| !is_not_finite(word));
            let was_in_comment = std::mem::replace(&mut is_in_comment, comment.is_some());
            (!was_in_comment).then(|| &word[..comment.unwrap_or(word.len())])
        };
        self.name().split(is_separator).map_while(before_comment).filter(|word| !word.is_empty())
    }

    /// Returns up to `N` numbers, padded with zeros, and how many there were. Fewer than `min_count` is an
    /// error.
    pub fn numbers<T: Copy + Default + FromStr, const N: usize>(
        &self,
        min_count: usize,
    ) -> Result<([T; N], usize)> {
        let mut numbers = [T::default(); N];
        let mut count = 0;
        for (number, word) in numbers.iter_mut().zip(self.words()) {
            let parsed =
                word.parse().or_else(|error| if is_not_finite(word) { "nan".parse() } else { Err(error) });
            *number = parsed.map_err(|_| malformed!("{word:?} is not a number"))?;
            count += 1;
        }
        if count < min_count {
            return Err(malformed!("{:?} has {count} of its {min_count} numbers", self.keyword()));
        }
        Ok((numbers, count))
    }
}

/// Returns the first word of `text`, and what follows the space after it.
pub fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let mut rest = rest.trim_start();
    while let Some(continued) = rest.strip_prefix("\\\n") {
        rest = continued.trim_start();
    }
    (word, rest)
}
