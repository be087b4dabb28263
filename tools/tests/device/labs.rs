//! Every lab, through a blank, a wrong and a right answer to each question.

use std::fs;
use std::path::Path;

use zlab_renderer::Feature;
use zlab_renderer::Gpu;
use zlab_tools::lab::{self, Bench, Draw, Lab, Marks, Question, Sheet};

use crate::harness::*;

/// How each question of a built-in lab is judged, in order, as its `lab.toml` says.
fn judges(name: &str) -> Vec<toml::Value> {
    let labs = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("labs")).unwrap();
    let mut folders = labs.map(|entry| entry.unwrap().path());
    let folder = folders.find(|folder| folder.to_string_lossy().ends_with(&format!("-{name}"))).unwrap();
    let file: toml::Table = fs::read_to_string(folder.join("lab.toml")).unwrap().parse().unwrap();
    let steps = file["step"].as_array().unwrap();
    let questions = steps.iter().filter_map(|step| step.get("question")?.as_array()).flatten();
    questions.map(|question| question["judge"].clone()).collect()
}

fn is_timed(judge: &toml::Value) -> bool {
    judge.get("race").is_some() || judge.get("bottleneck").is_some()
}

/// Answers that must not hold, chosen without asking the judge. Noise may leave every choice of a timed question
/// open, but one that has been decided rules its opposite out.
fn wrong_answers(question: &Question, judge: &toml::Value, solution: &str) -> Vec<String> {
    if is_timed(judge) {
        let opposite = match solution {
            "undecided" | "inconclusive" | "the same" => return Vec::new(),
            "faster" => "slower",
            "slower" => "faster",
            "submission" => "texture",
            _ => "submission",
        };
        return vec![opposite.into()];
    }
    if judge.get("name").is_some() {
        return vec!["mural".into(), format!("{solution} copy")];
    }
    if let Some(goal) = judge.get("goal") {
        // Drawing nothing is cheap, but changes the picture. Clearing keeps the picture, but lowers no count.
        let mut answers = vec!["rasterizer=off".to_owned()];
        answers.extend(goal.get("lower").map(|_| "color-clear=on".to_owned()));
        return answers;
    }
    let unit = if solution.ends_with('%') { "%" } else { "" };
    match solution.trim_end_matches('%').replace(',', "").parse::<f64>() {
        Ok(number) => Vec::from([1.2 * number + 3.0, 0.8 * number - 3.0].map(|it| format!("{it:.1}{unit}"))),
        Err(_) => {
            let choices = question.form().replace(" or ", ", ");
            let choices = Vec::from_iter(choices.split(", ").map(String::from));
            assert!(choices.iter().any(|choice| choice == solution), "{}: {solution}", question.key);
            choices.into_iter().filter(|choice| choice != solution).collect()
        }
    }
}

/// The answer is read, is marked wrong, and earns the hint but neither the explanation nor the solution.
#[track_caller]
fn assert_marked_wrong(bench: &mut Bench, lab: &Lab, key: &str, answer: &str) {
    let marks = bench.mark(lab, &Sheet::parse(&format!("{key} = {answer}")), false).unwrap();
    let mark = marks.answers.iter().find(|mark| mark.key == key).unwrap();
    let context = format!("{}: {mark:?}", lab.name());
    assert_eq!(mark.answer.as_deref(), Some(answer), "{context}");
    assert!(!mark.ruling.holds && !mark.ruling.reason.contains("should be"), "{context}");
    assert!(mark.hint.is_some() && mark.why.is_none() && mark.solution.is_none(), "{context}");
}

#[track_caller]
fn assert_all_hold(marks: &Marks) {
    assert!(marks.all_hold && marks.effect.is_some() && marks.warnings.is_empty(), "{marks:?}");
    for mark in &marks.answers {
        assert!(mark.ruling.holds && mark.why.is_some() && mark.hint.is_none(), "{mark:?}");
    }
}

/// Returns how many timed questions had a wrong answer to refuse.
fn take_lab(gpu: &Gpu, name: &str) -> usize {
    let lab = Lab::open(name.as_ref(), Draw { seed: 7, load: 1 }).unwrap();
    let mut go_on = |_: zlab_tools::Status| true;
    let mut setup = lab.set_up(gpu.info()).unwrap();
    setup.size /= 2;
    let mut bench = Bench::new(gpu, setup, &mut go_on).unwrap().hurried();
    let blank = bench.mark(&lab, &Sheet::default(), true).unwrap();
    assert!(blank.answers.iter().all(|it| !it.ruling.holds && it.hint.is_some()), "{blank:?}");
    assert!(!blank.all_hold && blank.effect.is_none(), "{blank:?}");

    let judges = judges(name);
    assert_eq!(judges.len(), blank.answers.len());
    let mut right = String::new();
    let mut decided = 0;
    for (index, question) in lab.questions().enumerate() {
        let solution = blank.answers[index].solution.as_ref().unwrap();
        right += &format!("{} = {solution}\n", question.key);
        for answer in wrong_answers(question, &judges[index], solution) {
            assert_marked_wrong(&mut bench, &lab, &question.key, &answer);
            decided += usize::from(is_timed(&judges[index]));
        }
    }
    assert_all_hold(&bench.mark(&lab, &Sheet::parse(&right), false).unwrap());
    decided
}

fn take(labs: impl Iterator<Item = lab::Entry>) {
    on_device_having(&[Feature::Tessellation, Feature::PipelineStatistics, Feature::PrimitiveId], |gpu| {
        let decided: usize = labs.map(|entry| take_lab(gpu, &entry.name)).sum();
        assert!(decided > 0, "no timed question was decided, so any answer to them would have held");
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

/// The extra work is over nine tenths of `heavy`, and sorting takes 15 of its 16 layers away.
const KNOWN_SCRIPT: &str = r#"
scenes = ["layers:count=16"]
sizes = ["48x48"]
variant = [
    { name = "plain", preset = "naive" },
    { name = "sorted", preset = "naive", set = { order = "front-to-back" } },
    { name = "flat", preset = "naive", set = { shader = "trivial" } },
    { name = "heavy", preset = "naive", set = { fragment-work = 256 } },
    { name = "heavy-culled", preset = "pyramid", set = { fragment-work = 256 } },
]"#;

struct Known {
    judge: &'static str,
    right: &'static str,
    wrong: &'static [&'static str],
}

/// A built-in lab's solutions come from the judge that marks them. These are worked out from the scene.
const KNOWN: &[Known] = &[
    Known { judge: "number = 'capture plain counters.overdraw'", right: "16.1", wrong: &["15.7", "16.3"] },
    Known { judge: "number = 'model plain depth_reads.plain'", right: "36,864", wrong: &["2304"] },
    Known {
        judge: "ratio = ['capture plain counters.overdraw', 'capture sorted counters.overdraw']",
        right: "16.4",
        wrong: &["0.06", "16.7"],
    },
    Known {
        judge: "percent = ['capture sorted counters.overdraw', 'capture plain counters.overdraw']",
        right: "7%",
        wrong: &["5%", "1600%"],
    },
    Known {
        judge: "compare = ['capture sorted counters.overdraw', 'capture plain counters.overdraw']",
        right: "less",
        wrong: &["more", "the same"],
    },
    Known { judge: "differs = ['flat', 'plain']", right: "yes", wrong: &["no"] },
    Known { judge: "differs = ['sorted', 'plain']", right: "no", wrong: &["yes"] },
    Known { judge: "race = ['plain', 'heavy']", right: "faster", wrong: &["slower", "the same"] },
    Known { judge: "race = ['heavy', 'plain']", right: "slower", wrong: &["faster", "the same"] },
    Known {
        judge: "bottleneck = 'heavy'",
        right: "fragment-shading",
        wrong: &["submission", "vertex-fetch"],
    },
    Known {
        judge: "goal = { from = 'heavy', rivals = ['heavy-culled'] }",
        right: "frustum=on occlusion=pyramid order=front-to-back submit=indirect",
        wrong: &["color-clear=on"],
    },
];

#[test]
fn each_kind_of_judge_agrees_with_answers_that_are_known_beforehand() {
    let mut text = String::from("title = 'Known'\nminutes = 1\n");
    text += "takeaway = { do = 'Sort.', avoid = 'Work.', effect = ['plain', 'heavy'] }\n";
    text += "[[step]]\ntitle = 'All'\ntext = 'Answer.'\n";
    let mut right = String::new();
    for (index, known) in KNOWN.iter().enumerate() {
        text += &format!("[[step.question]]\nkey = 'q{index}'\njudge.{}\n", known.judge);
        text += "ask = 'What?'\nhint = 'Look.'\nwhy = 'It is so.'\n";
        right += &format!("q{index} = {}\n", known.right);
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lab.toml"), text).unwrap();
    fs::write(folder.path().join("script.toml"), KNOWN_SCRIPT).unwrap();

    alone_on_device_having(&[], |gpu| {
        let lab = Lab::open(folder.path(), Draw::default()).unwrap();
        let mut go_on = |_: zlab_tools::Status| true;
        let mut bench = Bench::new(gpu, lab.set_up(gpu.info()).unwrap(), &mut go_on).unwrap();
        assert_all_hold(&bench.mark(&lab, &Sheet::parse(&right), false).unwrap());
        for (index, known) in KNOWN.iter().enumerate() {
            for answer in known.wrong {
                assert_marked_wrong(&mut bench, &lab, &format!("q{index}"), answer);
            }
        }
    });
}

#[test]
fn a_goal_is_not_reached_by_changing_the_picture_or_the_task() {
    on_device_having(&[Feature::PrimitiveId, Feature::FragmentStores], |gpu| {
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
