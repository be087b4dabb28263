//! The first things that a new user meets: the list of commands, and the answer to a misspelt one.

use std::ffi::OsStr;
use std::path::Path;

use clap::Command;
use zlab_scenes::{BuiltIn, suggestion};

use crate::failure::{Failure, Result};

const GROUPS: &[(&str, &[&str])] = &[
    ("What does the frame do?", &["explore", "capture", "model"]),
    ("Where is it slow, and why?", &["survey", "diagnose", "audit"]),
    ("Did a change help, and is the picture the same?", &["run", "compare", "verify"]),
    ("What does this device offer, and can I believe it?", &["info", "selftest"]),
    ("How do I learn the techniques?", &["lab"]),
    ("Other commands:", &["export", "completions"]),
];

/// Lists the commands under the question that each answers. Clap itself has one heading for them all.
pub fn with_grouped_help(cli: Command) -> Command {
    let heading = *cli.get_styles().get_header();
    let literal = *cli.get_styles().get_literal();
    let mut list = String::new();
    for (question, names) in GROUPS {
        list += &format!("{heading}{question}{heading:#}\n");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let about = command.get_about().unwrap_or_default();
            list += &format!("  {literal}{:12}{literal:#} {about}\n", command.get_name());
        }
        list += "\n";
    }
    cli.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{list}\
         `zlab help COMMAND` lists a command's flags. Without a command, zlab explores the scene:\n\
         {{positionals}}\n{{options}}{{after-help}}"
    ))
}

/// Refuses a first argument that is no command and no scene. One that is nearly a scene gets its error later.
pub fn check_spelling(cli: &Command, first: &OsStr) -> Result<()> {
    let Some(word) = first.to_str().filter(|word| word.chars().all(char::is_alphabetic)) else {
        return Ok(());
    };
    let commands = || cli.get_subcommands().map(Command::get_name).chain(["help"]);
    let scenes = BuiltIn::all().iter().map(|scene| scene.name);
    let hint = suggestion(word, commands());
    let is_nearer_a_scene = hint != suggestion(word, commands().chain(scenes));
    if is_nearer_a_scene || commands().any(|it| it == word) || Path::new(word).exists() {
        return Ok(());
    }
    Err(Failure::Input(format!("there is no command or scene {word:?}{hint}")))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::Cli;

    #[test]
    fn every_command_is_in_one_group() {
        let cli = Cli::command();
        let mut commands = Vec::from_iter(cli.get_subcommands().map(Command::get_name));
        let mut grouped = Vec::from_iter(GROUPS.iter().flat_map(|(_, names)| names.iter().copied()));
        commands.sort();
        grouped.sort();
        assert_eq!(commands, grouped);
    }

    #[test]
    fn only_a_misspelt_command_is_refused() {
        let check = |word: &str| check_spelling(&Cli::command(), word.as_ref()).map_err(|it| it.to_string());
        assert!(check("captur").unwrap_err().ends_with("did you mean \"capture\"?"));
        assert!(check("Verify").unwrap_err().ends_with("did you mean \"verify\"?"));
        assert!(check("xyzzy").unwrap_err().ends_with("no command or scene \"xyzzy\""));
        for word in ["capture", "help", "layers", "layer", "model.glb", "--help", "mystery", "rooms"] {
            assert_eq!(check(word), Ok(()), "{word}");
        }
    }
}
