//! What `lab.toml` holds. `docs/labs.md` describes it.

use std::collections::BTreeMap;

use serde::Deserialize;
use zlab_renderer::Setting;

use crate::text::find;

pub const FORMAT: u32 = 1;
/// In the answer file, a guess has its question's key after this prefix.
pub const GUESS: &str = "guess-";
/// The answer file uses these keys itself, so no question may have one.
pub const HEADER_KEYS: [&str; 5] = ["format", "lab", "seed", "load", "name"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub title: String,
    pub minutes: u32,
    /// The minimum and the maximum of each number that the seed draws.
    #[serde(default)]
    pub numbers: BTreeMap<String, [u32; 2]>,
    #[serde(rename = "step")]
    pub steps: Vec<Step>,
    pub takeaway: Takeaway,
}

/// One section of a lab's handout.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Step {
    /// The section's heading.
    pub title: String,
    /// The section's prose, in Markdown.
    pub text: String,
    /// The keys of later questions, to be guessed here.
    #[serde(default)]
    pub guess: Vec<String>,
    #[serde(default)]
    pub(super) run: Vec<Command>,
    /// The questions to answer at this step.
    #[serde(default, rename = "question")]
    pub questions: Vec<Question>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Capture(String),
    Model(String),
    Audit(String),
    Verify(String),
    Diagnose(String),
    /// The variants are timed in turn, with the first as the baseline.
    Race(Vec<String>),
    /// The captures of two variants are compared.
    Compare([String; 2]),
}

impl Command {
    pub fn variants(&self) -> &[String] {
        match self {
            Self::Capture(it) | Self::Model(it) | Self::Audit(it) | Self::Verify(it) | Self::Diagnose(it) => {
                std::slice::from_ref(it)
            }
            Self::Race(all) => all,
            Self::Compare(pair) => pair,
        }
    }
}

/// A question whose answer is checked by measuring.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Question {
    /// The name under which it is answered in the answer file.
    pub key: String,
    /// The text of the question.
    pub ask: String,
    pub(super) judge: Judge,
    /// The tolerance: per cent of a number, or points of a percentage.
    pub(super) within: Option<f64>,
    /// The help that is shown after a wrong answer.
    pub hint: String,
    /// The explanation that is shown after a right answer.
    pub why: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Judge {
    Number(Figure),
    Ratio([Figure; 2]),
    Percent([Figure; 2]),
    /// Whether the first is more or less than the second.
    Compare([Figure; 2]),
    /// Whether the first variant is faster than the second.
    Race([String; 2]),
    /// Whether two variants draw different pictures.
    Differs([String; 2]),
    Bottleneck(String),
    /// The name of an asset, as a command prints it.
    Name(Figure),
    Goal(Goal),
}

/// The student changes settings, to gain nearly as much as the best of the rivals does.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Goal {
    pub from: String,
    pub rivals: Vec<String>,
    /// The key of the capture's figure to bring down. Without one, the goal is a lower frame time.
    pub lower: Option<String>,
    pub may_change: Option<Vec<String>>,
}

/// A command whose JSON a question can be about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tool {
    Capture,
    Model,
    Audit,
}

/// A value in what a command prints, written `TOOL VARIANT KEY`.
#[derive(Deserialize)]
#[serde(try_from = "String")]
pub struct Figure {
    pub tool: Tool,
    pub variant: String,
    pub key: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Takeaway {
    #[serde(rename = "do")]
    pub to_do: String,
    pub avoid: String,
    /// A variant that follows the advice, and one that does not.
    pub effect: [String; 2],
}

impl TryFrom<String> for Figure {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        const EXPECTED: &str =
            "expected \"capture VARIANT KEY\", \"model VARIANT KEY\" or \"audit VARIANT KEY\"";
        let words = Vec::from_iter(text.split_whitespace());
        let (tool, variant, key) = match words[..] {
            ["capture", variant, key] => (Tool::Capture, variant, key.into()),
            ["model", variant, key] => (Tool::Model, variant, key.into()),
            // An asset's name may have spaces.
            ["audit", variant, _, ..] => (Tool::Audit, variant, words[2..].join(" ")),
            _ => return Err(EXPECTED),
        };
        Ok(Self { tool, variant: variant.into(), key })
    }
}

impl Step {
    /// Returns the names of the variant that its goal starts from and of those that its commands draw, each once.
    pub fn variants(&self) -> Vec<&str> {
        let run = self.run.iter().flat_map(Command::variants);
        let mut names = Vec::new();
        for name in self.questions.iter().filter_map(|it| Some(&it.goal()?.from)).chain(run) {
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        names
    }
}

impl Question {
    pub(super) fn goal(&self) -> Option<&Goal> {
        if let Judge::Goal(goal) = &self.judge { Some(goal) } else { None }
    }

    /// If the answer is a set of changes to settings, returns the name of the variant that they change.
    pub fn goal_start(&self) -> Option<&str> {
        Some(&self.goal()?.from)
    }

    /// Describes what an answer looks like, such as "a number" or "yes or no".
    pub fn form(&self) -> &'static str {
        match self.judge {
            Judge::Number(_) | Judge::Ratio(_) => "a number",
            Judge::Percent(_) => "a percentage",
            Judge::Compare(_) => "more, less or the same",
            Judge::Race(_) => "faster, slower, the same or undecided",
            Judge::Differs(_) => "yes or no",
            Judge::Bottleneck(_) => {
                "submission, vertex-fetch, vertex-shading, triangle-setup, fragment-shading, texture, framebuffer or shadows"
            }
            Judge::Name(_) => "its name",
            Judge::Goal(_) => "the settings that you change, each as KEY=VALUE",
        }
    }

    fn variants(&self) -> Vec<&String> {
        match &self.judge {
            Judge::Number(figure) | Judge::Name(figure) => vec![&figure.variant],
            Judge::Ratio(pair) | Judge::Percent(pair) | Judge::Compare(pair) => {
                pair.iter().map(|it| &it.variant).collect()
            }
            Judge::Race(pair) | Judge::Differs(pair) => pair.iter().collect(),
            Judge::Bottleneck(variant) => vec![variant],
            Judge::Goal(goal) => goal.rivals.iter().chain([&goal.from]).collect(),
        }
    }
}

impl File {
    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.steps.iter().flat_map(|step| &step.questions)
    }

    /// Checks that every name in the lab is well formed and refers to something. `variants` are the script's.
    pub fn check(&self, variants: &[String]) -> Result<(), String> {
        let is_word =
            |word: &str| !word.is_empty() && word.chars().all(|it| matches!(it, 'a'..='z' | '0'..='9' | '-'));
        if let Some(name) = variants.iter().find(|name| !is_word(name)) {
            return Err(format!("give the variant {name:?} a name of small letters, digits and hyphens"));
        }
        let keys = Vec::from_iter(self.questions().map(|it| it.key.as_str()));
        for (index, key) in keys.iter().enumerate() {
            if !is_word(key)
                || key.starts_with(GUESS)
                || HEADER_KEYS.contains(key)
                || keys[..index].contains(key)
            {
                return Err(format!(
                    "the key {key:?} is taken, or is not of small letters, digits and hyphens"
                ));
            }
        }
        let asked =
            self.questions().flat_map(Question::variants).chain(&self.takeaway.effect).map(String::as_str);
        asked
            .chain(self.steps.iter().flat_map(Step::variants))
            .try_for_each(|name| find("variant", name, variants, |it| it).map(drop))?;
        self.steps
            .iter()
            .flat_map(|step| &step.guess)
            .try_for_each(|key| find("question", key, &keys, |it| it).map(drop))?;
        let mut changeable = self.questions().filter_map(|it| it.goal()?.may_change.as_ref()).flatten();
        changeable.try_for_each(|key| Setting::named(key).map(drop).map_err(|it| it.to_string()))?;
        if keys.is_empty() { Err("a lab needs a question".into()) } else { Ok(()) }
    }
}
