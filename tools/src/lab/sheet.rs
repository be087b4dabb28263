//! The answer file: a `key = answer` on each line.

use std::collections::BTreeMap;
use std::path::Path;

use zlab_scenes::suggestion;
use zlab_scenes::toml_file::TomlFile;

use super::schema::{GUESS, HEADER_KEYS};
use super::{Draw, Lab, Question, typed};
use crate::error::{Error, Result};

pub(super) const FILE: &str = "answers.txt";
/// Where a lab that is not built in is copied to, so that the student's folder is complete.
pub(super) const COPY: &str = "lab";
const FORMAT: u32 = 1;

/// The answers that a student has typed, by key.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    /// The answers that are not blank, each with its line number.
    entries: BTreeMap<String, (usize, String)>,
    warnings: Vec<String>,
}

impl Sheet {
    /// Reads `answers.txt` in `folder`, and opens the lab that it belongs to.
    pub fn read(folder: &Path) -> Result<(Lab, Self)> {
        let path = folder.join(FILE);
        let wrong = |cause: String| Error::Input(format!("{}: {cause}", path.display()));
        if !path.exists() {
            return Err(wrong("there is no such file; `zlab lab start` writes one".into()));
        }
        let file = TomlFile::read(&path).map_err(|it| wrong(it.to_string()))?;
        let mut sheet = Self::parse(file.text());
        sheet.warnings.extend(file.warnings.iter().cloned());
        let missing = |key: &str| {
            wrong(format!("the line `{key} = …` is missing or damaged; the end of the handout has a copy"))
        };
        let number = |key: &str| sheet.get(key).and_then(|it| it.parse().ok()).ok_or_else(|| missing(key));
        if number("format")? > FORMAT {
            return Err(wrong(format!("this zlab reads formats up to {FORMAT}")));
        }
        let name = sheet.get("lab").ok_or_else(|| missing("lab"))?;
        let source = if name.eq_ignore_ascii_case(COPY) { folder.join(COPY) } else { name.into() };
        Ok((Lab::open(&source, Draw { seed: number("seed")?, load: number("load")? })?, sheet))
    }

    /// Reads the text of an answer file. A line that cannot be understood becomes a warning, and not an error.
    pub fn parse(text: &str) -> Self {
        let mut sheet = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            let line = typed::narrowed(line);
            match line.split('#').next().unwrap_or_default().trim() {
                "" => {}
                line => {
                    match line
                        .split_once(['=', ':'])
                        .map(|(key, answer)| (typed::words(key), typed::unquoted(answer)))
                    {
                        Some((_, "")) => {}
                        Some((key, answer)) => {
                            let earlier = sheet.entries.insert(key.clone(), (number, answer.into()));
                            sheet.warnings.extend(earlier.map(|(first, _)| format!("line {number}: {key} is answered on line {first} too, and the later counts")));
                        }
                        None => sheet.warnings.push(format!(
                            "line {number} is ignored: an answer goes after its key and `=`, on the same line"
                        )),
                    }
                }
            }
        }
        sheet
    }

    /// Returns the answer under `key`, unless it is missing or blank.
    pub fn get(&self, key: &str) -> Option<&str> {
        Some(&self.entries.get(key)?.1)
    }

    /// Returns a message for each thing that was typed and will not count, such as a key that `lab` does not have.
    pub fn warnings(&self, lab: &Lab) -> Vec<String> {
        let keys = || lab.questions().map(|it| it.key.as_str()).chain(HEADER_KEYS);
        let unknown = self
            .entries
            .iter()
            .filter(|(key, _)| keys().all(|known| known != key.strip_prefix(GUESS).unwrap_or(key)));
        let unknown = unknown.map(|(key, (line, _))| {
            format!("line {line}: this lab has no question {key:?}{}", suggestion(key, keys()))
        });
        self.warnings.iter().cloned().chain(unknown).collect()
    }
}

impl Lab {
    /// The lines that say which lab an answer file is for.
    pub(super) fn header(&self) -> String {
        let name = if self.folder.is_some() { COPY } else { &self.name };
        let Draw { seed, load } = self.draw;
        format!("format = {FORMAT}\nlab = {name}\nseed = {seed}\nload = {load}\n")
    }

    pub(super) fn blank_sheet(&self) -> String {
        let comment = |text: &str| String::from_iter(text.trim().lines().map(|line| format!("# {line}\n")));
        let entry = |prefix: &str, it: &Question| {
            format!("\n{}# Answer with {}.\n{prefix}{} = \n", comment(&it.ask), it.form(), it.key)
        };
        let mut text = format!(
            "{}# Write each answer after its `=`, and then run: zlab lab check .\n\nname = \n",
            comment(self.title())
        );
        for (number, step) in
            (1..).zip(self.steps()).filter(|(_, it)| it.guess.len() + it.questions.len() > 0)
        {
            let note = if step.questions.is_empty() { " (guesses are not marked)" } else { "" };
            text += &format!("\n\n{}", comment(&format!("---- {number}. {}{note}", step.title)));
            text.extend(
                self.guessed_in(step)
                    .map(|it| entry(GUESS, it))
                    .chain(step.questions.iter().map(|it| entry("", it))),
            );
        }
        format!("{text}\n\n# ---- Leave these as they are.\n{}", self.header())
    }
}
