//! Numbers in text formats, as C libraries print them.

/// Whether `word` is how a C library prints NaN or infinity. MSVC's `1.#QNAN0` and `-1.#IND00` start as 1 does.
pub fn is_not_finite(word: &str) -> bool {
    let word = word.trim_start_matches(['-', '+']);
    let starts_with = |start: &str| word.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    let has_msvc_mark = word.strip_prefix("1.#").is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    has_msvc_mark
        || starts_with("nan(")
        || ["nan", "inf", "infinity"].iter().any(|it| word.eq_ignore_ascii_case(it))
}
