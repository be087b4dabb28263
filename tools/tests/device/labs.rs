//! Every lab, through a blank, a wrong and a right answer to each question.

use zlab_tools::lab::{self, Bench, Draw, Lab, Question, Sheet};

use crate::harness::*;

/// Something that reads as an answer and does not hold; `None` if noise leaves every choice open.
fn wrong_answer(bench: &mut Bench, question: &Question, right: &str) -> Option<String> {
    let candidates = match right.trim_end_matches('%').replace(',', "").parse::<f64>() {
        Ok(number) => vec![format!("{:.1}", number * 1.2 + 3.0)],
        Err(_) if question.goal_start().is_some() => vec!["color-clear=on".into()],
        Err(_) => question.form().replace(" or ", ", ").split(", ").map(String::from).collect(),
    };
    let may_be_open = ["faster", "submission"].iter().any(|it| question.form().starts_with(it));
    let wrong = candidates.into_iter().find(|answer| !bench.judge(question, answer).unwrap().holds);
    assert!(wrong.is_some() || may_be_open || question.key == "goal", "{}: nothing is wrong", question.key);
    wrong
}

fn take(labs: impl Iterator<Item = lab::Entry>) {
    on_device(|gpu| {
        for entry in labs {
            let (lab, mut go_on) = (
                Lab::open(entry.name.as_ref(), Draw { seed: 7, load: 1 }).unwrap(),
                |_: zlab_tools::Status| true,
            );
            let mut setup = lab.set_up(gpu.info()).unwrap();
            setup.size /= 2;
            let mut bench = Bench::new(gpu, setup, &mut go_on).unwrap();
            let blank = bench.mark(&lab, &Sheet::default(), true).unwrap();
            assert!(blank.answers.iter().all(|it| !it.ruling.holds && it.hint.is_some()), "{blank:?}");

            let (mut right, mut wrong) = (String::new(), String::new());
            for (question, mark) in lab.questions().zip(&blank.answers) {
                let solution = mark.solution.as_ref().unwrap();
                right += &format!("{} = {solution}\n", question.key);
                wrong.extend(
                    wrong_answer(&mut bench, question, solution)
                        .map(|it| format!("{} = {it}\n", question.key)),
                );
            }
            let [right, wrong] =
                [right, wrong].map(|text| bench.mark(&lab, &Sheet::parse(&text), false).unwrap());
            assert!(
                right.all_hold && right.effect.is_some() && right.answers.iter().all(|it| it.why.is_some()),
                "{right:?}"
            );
            let is_understood =
                |it: &lab::Mark| it.answer.is_some() && !it.ruling.reason.contains("should be");
            assert!(
                !wrong.all_hold
                    && wrong.answers.iter().any(is_understood)
                    && wrong.answers.iter().all(|it| it.solution.is_none())
            );
        }
    });
}

// In two halves, to use two cores.
#[test]
fn the_odd_labs_tell_blank_wrong_and_right_answers_apart() {
    take(lab::list(&[]).unwrap().into_iter().step_by(2));
}

#[test]
fn the_even_labs_tell_blank_wrong_and_right_answers_apart() {
    take(lab::list(&[]).unwrap().into_iter().skip(1).step_by(2));
}

#[test]
fn a_goal_is_not_reached_by_changing_the_picture_or_the_task() {
    on_device(|gpu| {
        let (lab, mut go_on) =
            (Lab::open("bandwidth".as_ref(), Draw::default()).unwrap(), |_: zlab_tools::Status| true);
        let mut bench = Bench::new(gpu, lab.set_up(gpu.info()).unwrap(), &mut go_on).unwrap();
        for (answer, holds, reason) in [
            ("--set Occlusion = Queries", true, "the gain is"),
            ("order=front-to-back", false, "the gain is"),
            ("occlusion=pyramid, shader=trivial", false, "changes the picture"),
            ("occlusion=oracle", false, "without occlusion=oracle"),
            ("occlusion=pyramid fragment-work=1", false, "without fragment-work"),
            ("occlusion=pyramid submit=instanced", false, "cannot be drawn"),
            ("oclusion=pyramid", false, "occlusion"),
        ] {
            let ruling = bench.judge(lab.questions().last().unwrap(), answer).unwrap();
            assert!(ruling.holds == holds && ruling.reason.contains(reason), "{answer}: {ruling:?}");
        }
    });
}
