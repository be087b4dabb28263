//! Reads answers leniently, whatever the student's keyboard and habits.

/// Reduces text to small letters and digits, with one hyphen for each run of anything else.
pub fn words(text: &str) -> String {
    let lower = text.to_lowercase();
    Vec::from_iter(lower.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty())).join("-")
}

/// Replaces the full-width forms that East Asian keyboards type with their ASCII equivalents.
pub fn narrowed(text: &str) -> String {
    let narrow =
        |it: char| if ('！'..='～').contains(&it) { char::from((it as u32 - 0xfee0) as u8) } else { it };
    text.chars().map(narrow).collect()
}

pub fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\'']
        .iter()
        .find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
        .map_or(text, str::trim)
}

/// Returns each way to read the one number in `text`: "1,250" is 1250 in some countries, and 1.25 in others.
pub fn numbers(text: &str) -> Vec<f64> {
    let is_digit = |it: char| it.is_ascii_digit();
    let Some((first, last)) = text.find(is_digit).zip(text.rfind(is_digit)) else { return Vec::new() };
    let first = first - usize::from(text[..first].ends_with(['.', ',']));
    let sign = if text[..first].ends_with(['-', '−']) { -1.0 } else { 1.0 };
    let reading = |[point, separator]: [char; 2]| {
        let (whole, fraction) = text[first..=last].split_once(point).unwrap_or((&text[first..=last], ""));
        let groups = Vec::from_iter(whole.split([separator, ' ', '_', '\'', '’', '\u{a0}', '\u{202f}']));
        let leads_well =
            groups.len() == 1 || ((1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0'));
        let number =
            if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
        number.parse::<f64>().ok().filter(|it| {
            it.is_finite()
                && leads_well
                && groups[1..].iter().all(|group| group.len() == 3 && group.chars().all(is_digit))
        })
    };
    let mut readings =
        Vec::from_iter([['.', ','], [',', '.']].into_iter().filter_map(reading).map(|it| sign * it));
    readings.dedup();
    readings
}

/// Rewrites a command line's flags, or a looser list of settings, in the form that `Settings::with` takes.
pub fn changes(text: &str) -> String {
    let plain = text.replace("--set=", " ").replace("--set", " ").replace([';', ',', '"', '\'', '`'], " ");
    let joined = Vec::from_iter(plain.split(['=', ':']).map(str::trim)).join("=");
    Vec::from_iter(joined.split_whitespace().filter(|word| !word.eq_ignore_ascii_case("and"))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_found_however_it_is_written() {
        for (text, readings) in [
            ("2.5", &[2.5][..]),
            ("about 2,5 %", &[2.5]),
            ("0,125", &[0.125]),
            (".5×", &[0.5]),
            ("1,250", &[1250.0, 1.25]),
            ("1.234.567,5 bytes", &[1_234_567.5]),
            ("12\u{202f}345", &[12_345.0]),
            ("−3.", &[-3.0]),
            ("1.5e3", &[1500.0]),
            ("3 or 4", &[]),
            ("3 4", &[]),
            ("1e999", &[]),
            ("many", &[]),
        ] {
            assert_eq!(numbers(text), readings, "{text}");
        }
    }

    #[test]
    fn words_and_settings_are_tidied() {
        assert_eq!(words(" \"No  Difference\". "), "no-difference");
        assert_eq!(unquoted(&narrowed(" \"ｍｏｒｅ １６\" ")), "more 16");
        assert_eq!(
            changes("--set Prepass = ON; order: random and --set=frustum=on"),
            "Prepass=ON order=random frustum=on"
        );
    }
}
