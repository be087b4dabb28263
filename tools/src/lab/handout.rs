//! What a student starts with: the handout, the blank answers, and the scripts that the handout runs.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::schema::{Command, GUESS};
use super::sheet::{self, COPY};
use super::{Lab, Question};
use crate::error::{Error, Result};

impl Lab {
    /// Writes the handout, a blank answer file and the scripts into `folder`, and returns the handout's path. It
    /// writes nothing if any of those files is there already.
    pub fn start(&self, folder: &Path) -> Result<PathBuf> {
        let mut files = vec![
            ("handout.md".into(), self.handout()?.into_bytes()),
            (sheet::FILE.into(), self.blank_sheet().into_bytes()),
        ];
        for (number, names) in (1..).zip(self.races()) {
            files.push((
                format!("race-{number}.toml").into(),
                self.script.excerpt(names, Path::new(COPY))?.into_bytes(),
            ));
        }
        self.folder.iter().try_for_each(|own| gather(own, Path::new(COPY), &mut files))?;
        if let Some((name, _)) = files.iter().find(|(name, _)| folder.join(name).symlink_metadata().is_ok()) {
            return Err(Error::Input(format!(
                "{} already holds {}, which is left as it is: choose another folder",
                folder.display(),
                name.display()
            )));
        }
        for (path, bytes) in files.iter().map(|(name, bytes)| (folder.join(name), bytes)) {
            let created = std::fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| std::fs::File::create_new(&path));
            created.and_then(|mut file| file.write_all(bytes)).map_err(Error::writing(&path))?;
        }
        Ok(folder.join("handout.md"))
    }

    fn handout(&self) -> Result<String> {
        let mut text = format!(
            "# {}\n\nThis takes about {} minutes. Run every command in the folder that holds this handout, and write your \
             answers in\n`{}`. At any time, `zlab lab check .` marks them by measuring on your device, and\n\
             `zlab lab open .` shows these steps beside the scene, in a window.\n\n\
             A *variant* is one way to draw the scene. The line above each command names the variants that it draws.\n",
            self.title(),
            self.file.minutes,
            sheet::FILE,
        );
        for (number, step) in (1..).zip(self.steps()) {
            text += &format!("\n## {number}. {}\n\n{}\n", step.title, step.text.trim());
            let commands = step.run.iter().map(|it| self.command_line(it)).collect::<Result<Vec<_>>>()?;
            if !commands.is_empty() {
                text += &format!("\n```sh\n{}\n```\n", commands.join("\n"));
            }
            let item = |prefix: &str, it: &Question| {
                format!("\n- **{prefix}{}**: {} *({})*\n", it.key, it.ask.trim(), it.form())
            };
            text.extend(
                self.guessed_in(step)
                    .map(|it| item(GUESS, it))
                    .chain(step.questions.iter().map(|it| item("", it))),
            );
        }
        let [to_do, avoid] = self.advice().map(str::trim);
        let [good, bad] = &self.file.takeaway.effect;
        Ok(format!(
            "{text}\n## What to take away\n\n**Do.** {to_do}\n\n**Avoid.** {avoid}\n\n**The measured effect.** Run `zlab lab check .` \
             Once every answer holds, it times `{good}` against `{bad}` on your\ndevice. Hand in the `lab-report.html` that it writes.\n\n\
             ---\n\nShould the last lines of `{}` be lost, they are:\n\n```\n{}```\n",
            sheet::FILE,
            self.header(),
        ))
    }

    fn races(&self) -> impl Iterator<Item = &Vec<String>> {
        let commands = self.steps().iter().flat_map(|step| &step.run);
        commands.filter_map(|command| if let Command::Race(names) = command { Some(names) } else { None })
    }

    /// Writes out a command for the shell, under a comment that names its variants.
    fn command_line(&self, command: &Command) -> Result<String> {
        let arguments = |name: &str| self.script.arguments(name, Path::new(COPY));
        let line = match command {
            Command::Capture(name) => {
                let frames =
                    self.script.played_frames().map_or(String::new(), |it| format!(" --frames {it}"));
                format!("capture {}{frames} --out runs/{name} --force", arguments(name)?)
            }
            Command::Audit(name) => {
                format!("audit {} --untimed --out runs/{name}-audit --force", arguments(name)?)
            }
            Command::Model(name) => {
                format!("model {} --untimed --out runs/{name}-model --force", arguments(name)?)
            }
            Command::Verify(name) => format!("verify {} --out runs/{name}-differences", arguments(name)?),
            Command::Diagnose(name) => format!("diagnose {} --verdict-only", arguments(name)?),
            Command::Compare([a, b]) => format!("compare runs/{a} runs/{b}"),
            Command::Race(names) => {
                format!(
                    "run race-{0}.toml --out runs/race-{0} --force",
                    1 + self.races().take_while(|it| *it != names).count()
                )
            }
        };
        Ok(format!("# {}\nzlab {line}", command.variants().join(", ")))
    }
}

/// Adds every file under `from` to `files`, by its path under `to`. It skips hidden files and links to folders.
fn gather(from: &Path, to: &Path, files: &mut Vec<(PathBuf, Vec<u8>)>) -> Result<()> {
    let unreadable = |cause| Error::Input(format!("cannot read {}: {cause}", from.display()));
    for entry in std::fs::read_dir(from).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let path = entry.path();
        let copy = to.join(entry.file_name());
        match entry.file_type().map_err(unreadable)? {
            _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
            kind if kind.is_dir() => gather(&path, &copy, files)?,
            _ if path.is_file() => files.push((copy, std::fs::read(&path).map_err(unreadable)?)),
            _ => {}
        }
    }
    Ok(())
}
