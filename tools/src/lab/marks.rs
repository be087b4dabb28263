//! A marked sheet, and the report to hand in.

use serde::Serialize;
use zlab_renderer::DeviceInfo;

use super::schema::GUESS;
use super::{Bench, Draw, Lab, Ruling, Sheet};
use crate::error::Result;
use crate::report::{Block, IntervalRow, Remark, Report};
use crate::statistics::Interval;
use crate::text::unwrapped;

/// A student's answer file, marked by measuring on one device.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Marks {
    /// The version of this JSON layout.
    pub format: u32,
    /// The lab's name, or the path of its folder.
    pub lab: String,
    /// The lab's title, as the handout gives it.
    pub title: String,
    /// The seed and the load that the student's lab was made with.
    #[serde(flatten)]
    pub draw: Draw,
    /// The student's name, if the answer file gives one.
    pub name: Option<String>,
    /// The device that the answers were checked on.
    pub device: DeviceInfo,
    /// Whether every answer is accepted.
    pub all_hold: bool,
    /// A mark for each question, in the lab's order.
    pub answers: Vec<Mark>,
    /// The speed-up from following the lab's advice. It is measured only once every answer holds.
    pub effect: Option<Interval>,
    /// Messages about lines of the answer file that did not count.
    pub warnings: Vec<String>,
}

/// One question, with the student's answer and the ruling on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mark {
    /// The question's key in the answer file.
    pub key: String,
    /// The text of the question.
    pub ask: String,
    /// What the student predicted before measuring. Guesses are not marked.
    pub guess: Option<String>,
    /// What the student answered, unless it was left blank.
    pub answer: Option<String>,
    /// Whether the answer holds, and why.
    #[serde(flatten)]
    pub ruling: Ruling,
    /// The lab's explanation, which is given only if the answer holds.
    pub why: Option<String>,
    /// The lab's hint, which is given only if the answer does not hold.
    pub hint: Option<String>,
    /// An answer that holds, if solutions were asked for.
    pub solution: Option<String>,
}

impl Bench<'_> {
    /// Judges every answer on `sheet`. With `gives_solutions`, each mark also has an answer that holds.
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
    /// Lays the marks out as the report that the student hands in.
    pub fn report(&self, lab: &Lab) -> Report {
        let mut blocks = Vec::new();
        for mark in &self.answers {
            blocks.push(Block::Heading(format!(
                "{} {}",
                mark.key,
                if mark.ruling.holds { "holds" } else { "does not hold" }
            )));
            let typed = |label, text: &Option<String>| text.as_ref().map(|it| Remark::plain(label, it));
            let authored = |label, text: &Option<String>| text.as_ref().map(|it| Remark::markdown(label, it));
            let remarks = [
                Some(Remark::markdown("Question", &mark.ask)),
                typed("Guess", &mark.guess),
                typed("Answer", &mark.answer),
                Some(Remark::plain("Finding", &mark.ruling.reason)),
                authored("Why", &mark.why),
                authored("Hint", &mark.hint),
                typed("Solution", &mark.solution),
            ];
            blocks.push(Block::Remarks(remarks.into_iter().flatten().collect()));
        }
        if let Some(effect) = self.effect {
            let [to_do, avoid] = lab.advice().map(unwrapped);
            let [good, bad] = &lab.file.takeaway.effect;
            blocks.extend([
                Block::Heading("What to take away".into()),
                Block::Remarks(vec![Remark::markdown("Do", &to_do), Remark::markdown("Avoid", &avoid)]),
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
