use zlab_renderer::{GpuScene, Renderer, Settings, Timing};

use super::{Advice, Attempt, Diagnosis, Examination, Options, ProbeResult};
use crate::error::Result;
use crate::image_error::illustrate;
use crate::report::{Block, Figure, IntervalRow, Report};
use crate::text::saving;

impl Diagnosis {
    /// `flags` are those that give the result of the steps; `None` if no technique was tried.
    pub fn report(&self, flags: Option<&str>) -> Report {
        let Self { scene, size: [width, height], device, examination, advice, .. } = self;
        let frame = examination
            .frame_ms
            .map_or(String::new(), |ms| format!(": {:.2} ms a frame, in {} rounds", ms.median, ms.samples));
        let mut conclusions = vec![format!("Verdict: {}. {}", examination.verdict, examination.reasoning)];
        conclusions.extend(flags.map(|flags| match advice.steps.len() {
            0 => "No exact technique was found to help.".into(),
            _ => format!("{:.2} times as fast, with the same picture: {flags}", advice.speed_up),
        }));
        let mut blocks = Vec::from_iter(probes(examination));
        blocks.push(Block::bandwidth([("", &self.bandwidth)]));
        blocks.extend(attempts(advice));
        for (then, step) in advice.steps.iter().filter_map(|step| Some((step.then.as_ref()?, step))) {
            let evidence = [Block::Text(then.reasoning.clone())].into_iter().chain(probes(then));
            blocks.push(Block::Details(
                format!("The probes after {}", step.attempt.changes.join(" ")),
                evidence.collect(),
            ));
        }
        let out_of_time =
            advice.out_of_time.then(|| "The budget ended first; a larger one may find more.".into());
        let stopped = advice.stopped_by.as_ref().map(|cause| format!("The search is partial: {cause}."));
        Report {
            title: format!("Diagnosis of {}", scene.name),
            subtitle: format!("{width}x{height} on {}{frame}. Intervals are 99%.", device.name),
            warnings: out_of_time.into_iter().chain(stopped).collect(),
            conclusions,
            blocks,
        }
    }

    /// The view that was diagnosed, and beside it each lossy option that helps.
    pub fn pictures(&self, scene: &GpuScene, options: &Options) -> Result<Vec<Block>> {
        let (mut renderer, size) = (Renderer::new(scene, options.size)?, options.size);
        let mut draw = |settings: &Settings| {
            renderer.render(&options.camera, settings, Timing::Frame)?;
            renderer.picture().map(|picture| picture.color)
        };
        let best = self.settings.with(&self.advice.changes.join(" "))?;
        let exact = draw(&best)?;
        let figure = Figure::new("the view", size, &exact);
        let mut blocks = vec![Block::Heading("Pictures".into()), Block::Pictures(vec![figure.clone()])];
        for Attempt { changes, image_error, .. } in self.advice.lossy.iter().filter(|attempt| attempt.helps) {
            let lossy = draw(&best.with(&changes.join(" "))?)?;
            let difference =
                Figure::new(image_error.unwrap_or_default().to_string(), size, &illustrate(&exact, &lossy));
            blocks.push(Block::Slider([
                figure.clone(),
                Figure::new(changes.join(" "), size, &lossy),
                difference,
            ]));
        }
        Ok(blocks)
    }
}

fn probes(examination: &Examination) -> Option<Block> {
    let row = |probe: &ProbeResult| IntervalRow {
        label: probe.name.clone(),
        interval: probe.effect,
        figures: saving(&probe.effect),
        is_significant: probe.significant,
        note: if probe.significant {
            probe.stage.map_or(String::new(), |stage| stage.to_string())
        } else {
            "no effect".into()
        },
    };
    let rows: Vec<_> = examination.probes.iter().map(row).collect();
    (!rows.is_empty()).then(|| Block::Intervals {
        axis: "share of the frame saved".into(),
        origin: 0.0,
        rows,
    })
}

fn attempts(advice: &Advice) -> Vec<Block> {
    let row = |attempt: &Attempt, note: Option<String>| {
        IntervalRow::speed_up(attempt.changes.join(" "), attempt.speed_up, note.unwrap_or_default())
    };
    let steps = advice
        .steps
        .iter()
        .map(|step| row(&step.attempt, step.then.as_ref().map(|then| format!("then {}", then.verdict))));
    let sections: [(&str, Vec<_>); 3] = [
        ("Steps that help", steps.collect()),
        ("No help", advice.no_help.iter().map(|it| row(it, None)).collect()),
        (
            "Lossy, and not kept",
            advice.lossy.iter().map(|it| row(it, it.image_error.map(|error| error.to_string()))).collect(),
        ),
    ];
    let blocks = |(title, rows): (&str, _)| {
        [Block::Heading(title.into()), Block::Intervals { axis: "speed-up".into(), origin: 1.0, rows }]
    };
    sections.into_iter().filter(|(_, rows)| !rows.is_empty()).flat_map(blocks).collect()
}
