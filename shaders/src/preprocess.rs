//! Resolves includes, and finds the constants that a shader depends on.
//!
//! GLSL takes an unknown name in `#if` for 0, so a misspelt or forgotten constant would silently choose the
//! wrong variant. Both are errors here.

use std::collections::{BTreeMap, BTreeSet};

use crate::sources::Sources;
use crate::{constants, palette, shared};

/// The text of a file that a shader includes.
pub(crate) fn included(name: &str, sources: &Sources) -> Result<String, String> {
    Ok(match name {
        "shared.glsl" => shared::glsl(),
        "palette.glsl" => palette::glsl(),
        _ => sources.get(&format!("include/{name}"))?.into(),
    })
}

/// Checks that every name in a condition is declared, and that `is_set` holds for every constant mentioned.
pub(crate) fn check_constants(
    text: &str,
    sources: &Sources,
    is_set: impl Fn(&str) -> bool,
) -> Result<(), String> {
    let lines = all_lines(text, sources)?;
    let is_unset = |name: &&str| constants::NAMES.contains(name) && !is_set(name);
    if let Some(name) = lines.iter().flat_map(|line| identifiers(line)).find(is_unset) {
        return Err(format!("it uses {name}, which its pass does not set"));
    }

    // A macro's parameters count as declared, and its body is checked wherever a condition uses it.
    let mut macros = BTreeMap::new();
    for definition in lines.iter().filter_map(|line| directive(line, "define")) {
        let Some(name) = identifiers(definition).next() else { continue };
        let rest = &definition[name.len()..];
        let (parameters, body) =
            rest.strip_prefix('(').and_then(|it| it.split_once(')')).unwrap_or(("", rest));
        let free = identifiers(body).filter(|word| identifiers(parameters).all(|it| it != *word));
        macros.entry(name).or_insert_with(Vec::new).extend(free);
    }
    let conditions = lines.iter().filter_map(|line| directive(line, "if").or(directive(line, "elif")));
    let mut pending = Vec::from_iter(conditions.filter(|it| !it.contains("defined")).flat_map(identifiers));
    let mut checked = BTreeSet::new();
    while let Some(name) = pending.pop() {
        match macros.get(name) {
            _ if constants::NAMES.contains(&name) || !checked.insert(name) => {}
            Some(names) => pending.extend(names),
            None if name.starts_with("GL_") => {}
            None => return Err(format!("a condition uses {name}, which is not declared")),
        }
    }
    Ok(())
}

/// The lines of `text` and of all that it includes, without their comments.
pub(crate) fn all_lines(text: &str, sources: &Sources) -> Result<Vec<String>, String> {
    let mut lines = Vec::new();
    gather_lines(text, sources, &mut BTreeSet::new(), &mut lines)?;
    Ok(lines)
}

/// Adds the lines of `text` and of all that it includes, without their comments.
fn gather_lines(
    text: &str,
    sources: &Sources,
    seen: &mut BTreeSet<String>,
    lines: &mut Vec<String>,
) -> Result<(), String> {
    for line in without_comments(text).lines() {
        match directive(line, "include").map(|name| name.trim().trim_matches(['"', '<', '>'])) {
            Some(name) if seen.insert(name.into()) => {
                gather_lines(&included(name, sources)?, sources, seen, lines)?
            }
            Some(_) => {}
            None => lines.push(line.into()),
        }
    }
    Ok(())
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(start) = [text.find("//"), text.find("/*")].into_iter().flatten().min() {
        code += &text[..start];
        let comment = &text[start..];
        text = match comment.starts_with("//") {
            true => comment.find('\n').map_or("", |end| &comment[end..]),
            false => comment[2..].split_once("*/").map_or("", |(_, rest)| rest),
        };
    }
    code + text
}

/// What follows `#name` on a line that is that directive.
fn directive<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix(name)?;
    (!rest.starts_with(is_in_identifier)).then(|| rest.trim_start())
}

fn is_in_identifier(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|letter| !is_in_identifier(letter));
    words.filter(|word| word.starts_with(|letter: char| !letter.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(text: &str) -> Result<(), String> {
        check_constants(text, &Sources::default(), |name| name == "SHADED")
    }

    #[test]
    fn a_misspelt_or_forgotten_constant_is_an_error() {
        assert_eq!(check("#define HAS(bit) (SHADED >> bit)\n#if HAS(1u) // MASKED\n/* LIT */"), Ok(()));
        assert!(check("#if SHADDED").unwrap_err().contains("SHADDED, which is not declared"));
        assert!(check("#define A (B + 1)\n#elif A").unwrap_err().contains("B, which is not declared"));
        assert!(check("#if MASKED").unwrap_err().contains("MASKED, which its pass does not set"));
        assert!(check("#include \"encoding.glsl\"").unwrap_err().contains("SQRT_ENCODED"));
    }

    #[test]
    fn every_built_in_shader_has_only_declared_constants_and_every_constant_is_used() {
        for (name, text) in Sources::built_in().filter(|(name, _)| !name.starts_with("include/")) {
            assert_eq!(check_constants(text, &Sources::default(), |_| true), Ok(()), "{name}");
        }
        for name in constants::NAMES {
            assert!(Sources::built_in().any(|(_, text)| identifiers(text).any(|it| it == *name)), "{name}");
        }
    }
}
