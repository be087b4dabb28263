//! Exercises that check themselves. A lab is a folder with `lab.toml`, its text and questions, and
//! `script.toml`, the variants that those speak of. No answer is stored: each is measured as it is marked.

mod bench;
mod goal;
mod handout;
mod judge;
mod marks;
mod ruling;
mod schema;
mod sheet;
mod typed;

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};
use serde::Serialize;
use zlab_renderer::DeviceInfo;
use zlab_scenes::toml_file::TomlFile;

pub use bench::Bench;
pub use marks::{Mark, Marks};
pub use ruling::Ruling;
pub use schema::{Question, Step};
pub use sheet::Sheet;

use self::schema::{FORMAT, File};
use crate::error::{Error, Result};
use crate::script::{Script, Setup};
use crate::text::find;

/// The built-in labs. Each folder is named by the lab's number and its name, as in `01-overdraw`.
static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/labs");

/// What makes one student's lab differ from another's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Draw {
    /// The seed from which the lab's random numbers are drawn.
    pub seed: u32,
    /// A factor on the work in the labs that use it, for a faster device.
    pub load: u32,
}

impl Default for Draw {
    fn default() -> Self {
        Self { seed: 1, load: 1 }
    }
}

/// A lab whose files have been read and checked, with one student's numbers filled in.
pub struct Lab {
    name: String,
    /// The folder that the lab was read from. It is `None` for a built-in lab.
    folder: Option<PathBuf>,
    draw: Draw,
    file: File,
    script: Script,
}

/// One lab in a listing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The name or the path that [`Lab::open`] takes.
    pub name: String,
    /// The title at the head of its handout.
    pub title: String,
    /// Roughly how long a student takes over it.
    pub minutes: u32,
}

/// Lists the built-in labs in order, then those of `folders`, each of which is a lab or holds some.
pub fn list(folders: &[PathBuf]) -> Result<Vec<Entry>> {
    let mut names = Vec::from_iter(built_in().into_iter().map(|(name, _)| PathBuf::from(name)));
    for folder in folders {
        let inside = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut labs =
            Vec::from_iter(inside.chain([folder.clone()]).filter(|it| it.join("lab.toml").is_file()));
        if labs.is_empty() {
            return Err(Error::Input(format!(
                "there is no lab.toml in {}, or in a folder of it",
                folder.display()
            )));
        }
        labs.sort();
        names.extend(labs);
    }
    let entry = |name: &PathBuf| {
        let File { title, minutes, .. } = Lab::open(name, Draw::default())?.file;
        Ok(Entry { name: name.to_string_lossy().into(), title, minutes })
    };
    names.iter().map(entry).collect()
}

fn built_in() -> Vec<(&'static str, &'static Dir<'static>)> {
    let mut labs = Vec::from_iter(
        BUILT_IN.dirs().filter_map(|dir| Some((dir.path().to_str()?.split_once('-')?.1, dir))),
    );
    labs.sort_by_key(|(_, dir)| dir.path());
    labs
}

impl Lab {
    /// Opens a lab by a built-in lab's name or number, or by the path of a lab's folder.
    pub fn open(source: &Path, draw: Draw) -> Result<Self> {
        let labs = built_in();
        let word = source.to_string_lossy().trim().to_lowercase();
        let by_number = word.parse::<usize>().ok().and_then(|number| labs.get(number.checked_sub(1)?));
        match by_number.map_or_else(|| find("lab", &word, &labs, |it| it.0), Ok) {
            Ok(&(name, dir)) => {
                let read = |file: &str| {
                    TomlFile::decode(dir.get_file(dir.path().join(file)).map_or(&[], |it| it.contents()))
                };
                Self::parse(name.into(), None, draw, [read("lab.toml"), read("script.toml")])
            }
            Err(_) if source.is_dir() => {
                let texts = ["lab.toml", "script.toml"].map(|file| TomlFile::read(&source.join(file)));
                Self::parse(source.display().to_string(), Some(source.into()), draw, texts)
            }
            Err(cause) => Err(Error::Input(cause)),
        }
    }

    fn parse<E: ToString>(
        name: String,
        folder: Option<PathBuf>,
        draw: Draw,
        [lab, script]: [std::result::Result<TomlFile, E>; 2],
    ) -> Result<Self> {
        let wrong =
            |file: &str, cause: &dyn ToString| Error::Input(format!("{name}/{file}: {}", cause.to_string()));
        let lab = lab.map_err(|it| wrong("lab.toml", &it))?;
        let script = script.map_err(|it| wrong("script.toml", &it))?;
        let parse = |text: &TomlFile| text.parse::<File>(FORMAT).map_err(|it| wrong("lab.toml", &it));

        let mut random = fastrand::Rng::with_seed(draw.seed.into());
        let mut numbers = vec![("seed".into(), draw.seed), ("load".into(), draw.load)];
        numbers.extend(
            parse(&lab)?.numbers.into_iter().map(|(key, [a, b])| (key, random.u32(a.min(b)..=a.max(b)))),
        );
        let filled = |text: &TomlFile| {
            let text = numbers.iter().fold(text.text().to_owned(), |text, (key, number)| {
                text.replace(&format!("{{{key}}}"), &number.to_string())
            });
            TomlFile::decode(text.as_bytes()).map_err(|it| Error::Input(it.to_string()))
        };

        let file = parse(&filled(&lab)?)?;
        let script = Script::parse(
            format!("{name}/script.toml"),
            folder.as_deref().unwrap_or(Path::new("")),
            filled(&script)?,
        )?;
        script.check_single()?;
        file.check(&script.variant_names()?).map_err(|cause| wrong("lab.toml", &cause))?;
        Ok(Self { name, folder, draw, file, script })
    }

    /// Returns a built-in lab's name, or the path that any other was opened by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Returns the title at the head of the handout.
    pub fn title(&self) -> &str {
        &self.file.title
    }

    /// Returns the steps in the order in which a student takes them.
    pub fn steps(&self) -> &[Step] {
        &self.file.steps
    }

    /// Returns the questions of every step, in order.
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.file.questions()
    }

    /// Returns the later questions whose answers `step` asks the student to predict.
    pub fn guessed_in<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = &'a Question> {
        step.guess.iter().filter_map(|key| self.questions().find(|it| it.key == *key))
    }

    /// Returns the lab's closing advice: what to do, and then what to avoid.
    pub fn advice(&self) -> [&str; 2] {
        [&self.file.takeaway.to_do, &self.file.takeaway.avoid]
    }

    /// Opens the lab's scene, and resolves each variant's settings for `device`.
    pub fn set_up(&self, device: &DeviceInfo) -> Result<Setup> {
        self.script.set_up(device)
    }
}
