//! The experiments. Most take one stage's load away and leave the rest as it is.

use serde::{Deserialize, Serialize};
use zlab_renderer::Settings;

use super::race::{Stopwatch, Times, Trial, is_significant, race};
use super::verdict::{self, Evidence, Finding, Verdict};
use crate::error::Result;
use crate::statistics::{Interval, Summary};

/// What a probe's saving says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// It changes nothing, and so shows the noise.
    Control,
    /// It is the cost of culling. The other probes start from here, so that none can change what is drawn.
    Freeze,
    Relieves(Verdict),
    /// Whether the front of the pipeline has any slack.
    MoreVertexWork,
    NoRasterizer,
    /// The number of pixels, as a multiple.
    Pixels(f64),
}

pub(super) struct Probe {
    pub name: &'static str,
    pub role: Role,
    pub settings: Settings,
}

/// One probe's result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProbeResult {
    pub name: String,
    /// The one stage that it relieves, if there is one.
    pub stage: Option<Verdict>,
    /// As `key=value`.
    pub changes: Vec<String>,
    /// The share of the frame that it saves; negative if it costs.
    pub effect: Interval,
    pub significant: bool,
}

/// One search for the bottleneck.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Examination {
    pub verdict: Verdict,
    pub reasoning: String,
    pub frame_ms: Option<Summary>,
    pub probes: Vec<ProbeResult>,
}

/// Those that `base` leaves something to do, and that the device allows. The freeze comes first.
pub(super) fn probes(base: &Settings, allows: impl Fn(&Settings) -> bool) -> Result<Vec<Probe>> {
    use Verdict::*;
    let number = |key| base.get(key).map(|value| value.parse::<f64>().unwrap_or_default());
    let resolution = number("resolution")?;
    let pixels = |name, factor: f64| {
        let scaled = (resolution * factor).round().clamp(10.0, 200.0);
        (name, Role::Pixels((scaled / resolution).powi(2)), format!("resolution={scaled}"))
    };
    let relief = |name, stage, changes: &str| (name, Role::Relieves(stage), changes.to_owned());
    let instanced = base.with("submit=instanced")?;
    // Another order would change overdraw, and with it every later stage.
    let batched = if allows(&instanced) { "submit=instanced" } else { "submit=indirect" };
    let unlit = if base.get("shader")? == "lit" { "shader=unlit" } else { "" };
    let table = [
        ("frozen culling", Role::Freeze, String::new()),
        ("nothing", Role::Control, String::new()),
        relief("fewer draw calls", Submission, batched),
        relief(
            "no stalls",
            Submission,
            &format!("readback=off frames-in-flight={}", number("frames-in-flight")?.max(2.0)),
        ),
        relief("small vertices", VertexFetch, "vertex-format=packed indices=16 geometry-memory=device"),
        relief("trivial vertex shader", VertexShading, "vertex-shader=trivial vertex-work=0"),
        (
            "longer vertex shader",
            Role::MoreVertexWork,
            format!("vertex-work={}", (number("vertex-work")? + 2.0).min(256.0)),
        ),
        ("no rasteriser", Role::NoRasterizer, "rasterizer=off".into()),
        pixels("a quarter of the pixels", 0.5),
        pixels("twice the pixels", 2f64.sqrt()),
        relief("no lighting", FragmentShading, &format!("{unlit} fragment-work=0")),
        relief("one-texel textures", Texture, "filter=nearest mipmaps=on mip-bias=15"),
        relief("16-bit colour, unblended", Framebuffer, "color-format=16 blending=off color-clear=off"),
        relief("16-bit depth", Framebuffer, "depth-format=16"),
    ];
    let mut probes = Vec::new();
    for (name, role, changes) in table {
        let settings = base.with(&changes)?.effective();
        if allows(&settings) && (settings != base.effective() || matches!(role, Role::Freeze | Role::Control))
        {
            probes.push(Probe { name, role, settings });
        }
    }
    Ok(probes)
}

/// Stops at `soon` of the budget if there is a verdict by then, and otherwise at `late`.
pub(super) fn examine(
    stopwatch: &mut dyn Stopwatch,
    base: &Settings,
    [soon, late]: [f64; 2],
) -> Result<Option<Examination>> {
    let base = &base.effective();
    let probes = probes(base, |settings| stopwatch.allows(settings))?;
    let frozen = probes.iter().map(|probe| Trial { settings: probe.settings.clone(), is_frozen: true });
    let trials: Vec<Trial> =
        [Trial { settings: base.clone(), is_frozen: false }].into_iter().chain(frozen).collect();

    let evidence = |times: &Times| {
        let savings = |(index, probe): (usize, &Probe)| (probe.role, times.savings(index.min(1), index + 1));
        Evidence(probes.iter().enumerate().map(savings).collect())
    };
    let will_do = |times: &Times, spent: f64| {
        spent >= late
            || ((spent >= soon || times.are_tight())
                && verdict::decide(&evidence(times)).verdict != Verdict::Inconclusive)
    };
    let Some(times) = race(stopwatch, "probing", &trials, will_do)? else { return Ok(None) };

    let evidence = evidence(&times);
    let result = |(probe, (_, savings)): (&Probe, &(Role, Vec<f64>))| {
        let effect = Interval::of_differences(savings)?;
        let stage = match probe.role {
            Role::Relieves(stage) => Some(stage),
            Role::Freeze => Some(Verdict::Submission),
            _ => None,
        };
        let changes = probe.settings.changes_from(base);
        Some(ProbeResult {
            name: probe.name.into(),
            stage,
            changes,
            effect,
            significant: is_significant(&effect),
        })
    };
    let Finding { verdict, reasoning } = verdict::decide(&evidence);
    let probes = probes.iter().zip(&evidence.0).filter_map(result).collect();
    Ok(Some(Examination { verdict, reasoning, frame_ms: Summary::of(times.0[0].iter().copied()), probes }))
}
