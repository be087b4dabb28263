//! The decisions, on simulated devices.

use super::Verdict::{self, *};
use super::simulation::{Simulation, frustum};
use super::{Advice, Examination};
use crate::statistics::Outcome;
use crate::timing::LimitedBy;

fn planted(stage: usize, load: f64, rest: impl FnMut(usize) -> f64) -> [f64; 7] {
    let mut loads = std::array::from_fn(rest);
    loads[stage] = load;
    loads
}

/// The true gain of some changes over `frustum`.
fn true_gain(device: &Simulation, changes: &[String]) -> f64 {
    device.true_ms(&frustum()) / device.true_ms(&frustum().with(&changes.join(" ")).unwrap())
}

fn share(found: &Examination, stage: Verdict) -> crate::statistics::Interval {
    found.shares.iter().find(|it| it.stage == stage).unwrap().share
}

#[track_caller]
fn assert_nothing_useful_is_called_no_help(device: &Simulation, advice: &Advice) {
    for attempt in &advice.no_help {
        assert!(true_gain(device, &attempt.changes) < 1.2, "{attempt:#?}");
        assert!(matches!(attempt.outcome, Outcome::Same | Outcome::Slower), "{attempt:#?}");
    }
}

#[test]
fn where_costs_add_up_the_largest_share_is_named() {
    for (stage, expected) in Verdict::STAGES.into_iter().enumerate() {
        for seed in 0..5 {
            let mut random = fastrand::Rng::with_seed(seed);
            let loads = planted(stage, 10.0, |_| 2.0 * random.f64());
            let (found, _) = Simulation::new(loads, false, seed).diagnose(false);
            assert_eq!(found.verdict, expected, "{loads:?}: {}", found.reasoning);
        }
    }
}

#[test]
fn in_a_pipeline_the_slowest_stage_is_named_though_others_are_close_behind() {
    for (stage, expected) in Verdict::STAGES.into_iter().enumerate() {
        for seed in 0..5 {
            let mut random = fastrand::Rng::with_seed(seed);
            let loads = planted(stage, 10.0, |_| 2.0 + 6.5 * random.f64());
            let (found, _) = Simulation::new(loads, true, seed).diagnose(false);
            assert_eq!(found.verdict, expected, "{loads:?}: {}", found.reasoning);
        }
    }
}

#[test]
fn where_the_rasteriser_cannot_be_isolated_its_probe_is_named_and_setup_is_found_by_elimination() {
    for (stage, expected) in Verdict::STAGES.into_iter().enumerate() {
        let mut device = Simulation::new(planted(stage, 10.0, |_| 3.0), true, 1);
        device.can_isolate_rasterizer = false;
        let (found, _) = device.diagnose(false);
        assert_eq!(found.verdict, expected, "{}", found.reasoning);
        assert_eq!(found.reasoning.contains("by elimination"), expected == TriangleSetup);
        assert!(found.left_out.iter().any(|probe| probe.name == "no rasteriser"));
        assert_eq!(share(&found, TriangleSetup).samples, 0);
    }
}

#[test]
fn of_two_close_stages_one_is_the_verdict_and_the_other_is_named() {
    let (found, _) = Simulation::new([0.1, 0.1, 0.1, 0.1, 9.5, 9.0, 0.1], false, 1).diagnose(false);
    assert!([FragmentShading, Texture].contains(&found.verdict), "{}", found.reasoning);
    assert!(found.reasoning.contains("Close behind"), "{}", found.reasoning);
    assert_eq!((found.shares.len(), found.shares[0].stage), (7, found.verdict));
    assert!(
        share(&found, FragmentShading).contains(0.45) && share(&found, TriangleSetup).high < 0.1,
        "{found:#?}"
    );
    assert!(found.shares.is_sorted_by(|a, b| a.share.median >= b.share.median));
}

#[test]
fn a_balanced_pipeline_is_inconclusive_and_says_why() {
    let (found, _) = Simulation::new([5.0; 7], true, 1).diagnose(false);
    assert!(found.verdict == Inconclusive && found.reasoning.contains("balanced"), "{}", found.reasoning);
}

#[test]
fn the_probe_that_changes_nothing_is_significant_in_at_most_one_run_of_twenty() {
    let false_alarms = (0..100).filter(|&seed| {
        let (found, _) = Simulation::new([20.0; 7], false, seed).with(|it| it.noise = 0.5).diagnose(false);
        found.probes.iter().find(|probe| probe.name == "nothing").unwrap().significant
    });
    assert!(false_alarms.count() <= 5);
}

#[test]
fn a_noisy_probe_is_undecided_and_never_the_same() {
    let mut device = Simulation::new([200.0; 7], false, 1).with(|it| it.noise = 3.0);
    let (found, _) = device.diagnose(false);
    let wide =
        Vec::from_iter(found.probes.iter().filter(|it| it.effect.contains(0.0) && it.effect.high > 0.15));
    assert!(!wide.is_empty() && wide.iter().all(|probe| probe.outcome == Outcome::Undecided), "{found:#?}");
}

#[test]
fn a_scene_without_textures_gets_no_texture_probe() {
    let mut device = Simulation::new(planted(4, 10.0, |_| 1.0), false, 1).with(|it| it.is_textured = false);
    let (found, _) = device.diagnose(false);
    assert!(found.probes.iter().all(|probe| probe.stage != Some(Texture)));
    assert!(found.left_out.iter().any(|probe| probe.name == "one-texel textures"));
    assert_eq!(share(&found, Texture).high, 0.0);
}

#[test]
fn the_advice_has_what_helps_and_no_more_and_the_next_bottleneck_is_found() {
    let mut device = Simulation::new([6.0, 0.2, 0.2, 0.5, 12.0, 1.0, 0.5], true, 3);
    let (found, advice) = device.diagnose(true);
    assert_eq!(found.verdict, FragmentShading);
    assert_eq!(advice.changes, ["submit=indirect", "order=front-to-back"], "{advice:#?}");
    assert!(advice.steps.iter().all(|step| step.attempt.speed_up.low > 1.0), "{advice:#?}");
    assert!(
        (advice.speed_up - 3.0).abs() < 0.2 && advice.sentence.starts_with("Draw front to back"),
        "{advice:#?}"
    );
    assert_eq!(advice.steps.last().unwrap().then.as_ref().unwrap().verdict, FragmentShading);
    assert!(advice.lossy[0].helps && !advice.out_of_time, "{advice:#?}");
    assert_nothing_useful_is_called_no_help(&device, &advice);
}

#[test]
fn where_costs_add_up_each_large_stage_gets_its_lossy_options() {
    let (found, advice) = Simulation::new([0.1, 0.1, 0.1, 0.1, 6.0, 0.1, 12.0], false, 1).diagnose(true);
    assert_eq!(found.verdict, Framebuffer);
    let tried_against = |name: &str| advice.lossy.iter().find(|it| it.name == name).map(|it| it.verdict);
    assert_eq!(tried_against("color-format=16"), Some(Framebuffer), "{advice:#?}");
    for name in ["lighting=vertex", "shader-lod=10", "precision=half"] {
        assert_eq!(tried_against(name), Some(FragmentShading), "{advice:#?}");
    }
    assert_eq!(tried_against("compression=on"), None, "{advice:#?}");
}

#[test]
fn two_techniques_that_pay_only_together_are_both_advised() {
    for seed in 0..5 {
        let loads = [0.0, 5.0, 30.0, 30.0, 0.0, 0.0, 0.1];
        let mut device = Simulation::new(loads, false, seed).with(|it| it.left_by_both = Some(0.2));
        let (_, advice) = device.diagnose(true);
        assert_eq!(advice.changes, ["occlusion=pyramid", "clusters=on"], "{advice:#?}");
        assert!(advice.steps.iter().all(|step| step.attempt.speed_up.median > 4.0), "{advice:#?}");
        assert_nothing_useful_is_called_no_help(&device, &advice);
    }
}

#[test]
fn frames_of_three_seconds_still_get_advice_and_a_verdict_within_the_budget() {
    let successes = (0..20).filter(|&seed| {
        let loads = [50.0, 100.0, 900.0, 1800.0, 50.0, 50.0, 50.0];
        let mut device = Simulation::new(loads, false, seed).with(|it| it.left_by_both = Some(0.06));
        let (found, advice) = device.diagnose(true);
        assert!(device.elapsed_ms < 65e3, "{} ms", device.elapsed_ms);
        assert!(advice.out_of_time && advice.undecided.iter().any(|it| it.speed_up.is_none()), "{advice:#?}");
        assert_nothing_useful_is_called_no_help(&device, &advice);
        true_gain(&device, &advice.changes) > 10.0 && found.verdict == TriangleSetup
    });
    assert!(successes.count() >= 16);
}

#[test]
fn the_first_advice_comes_before_the_probes() {
    let loads = [20.0, 30.0, 300.0, 500.0, 20.0, 10.0, 20.0];
    let mut device = Simulation::new(loads, false, 1).with(|it| it.left_by_both = Some(0.06));
    device.diagnose(true);
    let (seconds, first) = &device.findings[0];
    assert!(*seconds < 10.0 && first.contains("--set occlusion=pyramid"), "{:?}", device.findings);
    assert!(
        device.findings.last().unwrap().1.starts_with("Verdict: triangle-setup"),
        "{:?}",
        device.findings
    );
}

#[test]
fn behind_a_slower_cpu_techniques_are_judged_by_device_time() {
    let loads = [0.01, 0.01, 0.01, 0.01, 0.2, 0.02, 0.02];
    let (found, advice) = Simulation::new(loads, true, 2).with(|it| it.cpu_ms = 1.0).diagnose(true);
    assert_eq!((found.limited_by, found.verdict), (Some(LimitedBy::Cpu), Submission));
    assert!(
        found.reasoning.contains("On the device the bottleneck is fragment-shading"),
        "{}",
        found.reasoning
    );
    assert_eq!(advice.changes, ["order=front-to-back"], "{advice:#?}");
    assert!(
        (advice.device_speed_up.unwrap().median - 3.0).abs() < 0.2 && advice.speed_up < 1.05,
        "{advice:#?}"
    );
    assert!(advice.sentence.contains("though the CPU holds the frame"), "{}", advice.sentence);
}

#[test]
fn clocks_that_ramp_for_a_second_are_waited_for() {
    let mut device = Simulation::new(planted(4, 0.2, |_| 0.01), true, 1).with(|it| it.ramp_ms = 1000.0);
    let (found, _) = device.diagnose(false);
    // The drift alone moves a frame by a fifth. At its first clocks it would take three times as long.
    let frame_ms = found.frame_ms.unwrap();
    assert!(frame_ms.median < 0.25 && found.verdict == FragmentShading, "{found:#?}");
}

#[test]
fn a_search_that_never_ran_is_undecided_and_not_a_search_that_found_nothing() {
    let (found, advice) = Simulation::new([3000.0; 7], false, 1).diagnose(true);
    assert!(found.verdict == Inconclusive && found.reasoning.contains("budget") && found.shares.is_empty());
    assert!(advice.out_of_time && advice.no_help.is_empty() && advice.undecided.len() > 5, "{advice:#?}");
    assert!(advice.sentence.starts_with("No advice"), "{}", advice.sentence);
}

#[test]
fn a_device_lost_while_trying_techniques_leaves_the_advice_so_far() {
    let mut device =
        Simulation::new(planted(4, 12.0, |_| 1.0), true, 3).with(|it| it.is_lost_at_prepass = true);
    let (_, advice) = device.diagnose(true);
    assert_eq!(advice.stopped_by.as_deref(), Some("the device was lost"));
    assert!(true_gain(&device, &advice.changes) > 2.5, "{advice:#?}");
}

#[test]
fn a_probe_that_changes_what_is_drawn_says_nothing_of_its_stage() {
    let mut device = Simulation::new(planted(4, 10.0, |_| 1.0), false, 1);
    (device.drawn_unless_frozen, device.culling_share) = (3.0, 0.6);
    let (found, _) = device.diagnose(false);
    assert_eq!(found.verdict, FragmentShading, "{}", found.reasoning);
    let freeze = found.left_out.iter().find(|probe| probe.name == "frozen culling").unwrap();
    assert!(freeze.reason.contains("3,000,000 triangles"), "{}", freeze.reason);
}

#[test]
fn a_verdict_that_the_timestamps_contradict_is_not_given() {
    // The probes blame submission, in a frame whose few draws and quick culling cannot be the cause.
    let mut device = Simulation::new(planted(1, 1.0, |_| 1.0), false, 1);
    (device.time_unless_frozen, device.culling_share, device.draw_calls) = (3.0, 0.03, 2);
    let (found, _) = device.diagnose(false);
    assert!(found.verdict == Inconclusive && found.reasoning.contains("timestamps"), "{}", found.reasoning);
}
