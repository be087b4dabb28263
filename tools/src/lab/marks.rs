//! A marked sheet, and the report to hand in.

use serde::Serialize;
use zlab_renderer::DeviceInfo;

use super::schema::GUESS;
use super::{Bench, Draw, Lab, Ruling, Sheet};
use crate::error::Result;
use crate::report::{Block, IntervalRow, Report};
use crate::statistics::Interval;
use crate::text::{row, unwrapped};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Marks {
    pub format: u32,
    pub lab: String,
    pub title: String,
    #[serde(flatten)]
    pub draw: Draw,
    /// The student's.
    pub name: Option<String>,
    pub device: DeviceInfo,
    pub all_hold: bool,
    pub answers: Vec<Mark>,
    /// Of following the lab's advice, once all hold.
    pub effect: Option<Interval>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mark {
    pub key: String,
    pub ask: String,
    pub guess: Option<String>,
    pub answer: Option<String>,
    #[serde(flatten)]
    pub ruling: Ruling,
    /// If it holds.
    pub why: Option<String>,
    /// If it does not.
    pub hint: Option<String>,
    /// If solutions were asked for.
    pub solution: Option<String>,
}

impl Bench<'_> {
    pub fn mark(&mut self, lab: &Lab, sheet: &Sheet, gives_solutions: bool) -> Result<Marks> {
        let total = lab.questions().count();
        let mut answers = Vec::new();
        for question in lab.questions() {
            self.spent = answers.len() as f64 / total as f64;
            let answer = sheet.get(&question.key);
            let ruling = self.judge(question, answer.unwrap_or_default())?;
            answers.push(Mark {
                key: question.key.clone(),
                ask: unwrapped(&question.ask),
                guess: sheet.get(&format!("{GUESS}{}", question.key)).map(String::from),
                answer: answer.map(String::from),
                why: ruling.holds.then(|| unwrapped(&question.why)),
                hint: (!ruling.holds).then(|| unwrapped(&question.hint)),
                solution: gives_solutions.then(|| self.solution(question)).transpose()?,
                ruling,
            });
        }
        let all_hold = answers.iter().all(|it| it.ruling.holds);
        let [good, bad] = &lab.file.takeaway.effect;
        Ok(Marks {
            format: 1,
            lab: lab.name.clone(),
            title: lab.title().into(),
            draw: lab.draw,
            name: sheet.get("name").map(String::from),
            device: self.scene.gpu().info().clone(),
            all_hold,
            answers,
            effect: all_hold
                .then(|| self.speed_up([self.setup.variant(good)?, self.setup.variant(bad)?]))
                .transpose()?,
            warnings: sheet.warnings(lab),
        })
    }
}

impl Marks {
    pub fn report(&self, lab: &Lab) -> Report {
        let mut blocks = Vec::new();
        for mark in &self.answers {
            blocks.push(Block::Heading(format!(
                "{} {}",
                mark.key,
                if mark.ruling.holds { "holds" } else { "does not hold" }
            )));
            let lines = [
                ("Guess", &mark.guess),
                ("Answer", &mark.answer),
                ("Finding", &Some(mark.ruling.reason.clone())),
                ("Why", &mark.why),
                ("Hint", &mark.hint),
                ("Solution", &mark.solution),
            ];
            let lines = lines.into_iter().filter_map(|(label, text)| Some(row![label, text.as_ref()?]));
            blocks.push(Block::Notes([row!["Question", mark.ask]].into_iter().chain(lines).collect()));
        }
        if let Some(effect) = self.effect {
            let [to_do, avoid] = lab.advice().map(unwrapped);
            let [good, bad] = &lab.file.takeaway.effect;
            blocks.extend([
                Block::Heading("What to take away".into()),
                Block::Notes(vec![row!["Do", to_do], row!["Avoid", avoid]]),
                Block::Intervals {
                    axis: "speed-up".into(),
                    origin: 1.0,
                    rows: vec![IntervalRow::speed_up(format!("{good} over {bad}"), effect, "")],
                },
            ]);
        }
        let holding = self.answers.iter().filter(|it| it.ruling.holds).count();
        let student = self.name.as_ref().map_or(String::new(), |name| format!("{name}. "));
        Report {
            title: self.title.clone(),
            subtitle: format!("{student}Seed {}, measured on {}.", self.draw.seed, self.device.name),
            warnings: self.warnings.clone(),
            conclusions: vec![format!("{holding} of {} answers hold.", self.answers.len())],
            blocks,
        }
    }
}
