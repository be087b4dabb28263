//! What there is to try: whole combinations of exact techniques, single changes to the best of those, and lossy
//! options. Also the words for each.

use zlab_renderer::{Preset, Setting, Settings};

use super::stage::Verdict::{self, *};
use super::stopwatch::{Fragments, Workload};
use crate::error::Result;

/// Settings to try, and what to call them.
#[derive(Clone, Debug)]
pub(super) struct Remedy {
    pub name: String,
    pub settings: Settings,
}

/// What the counters say that there is to remove. Each is a share from 0 to 1, and serves only to put the
/// most promising combinations first.
pub(super) struct Waste {
    /// Triangles that are drawn, but that `fast` culls.
    hidden_triangles: f64,
    /// Fragments that are shaded and then covered, as a share of all fragments and triangles.
    overdraw: f64,
    /// Near 1 if triangles are smaller than pixels.
    small_triangles: f64,
    /// Near 1 if draws have only a few triangles each.
    small_draws: f64,
}

impl Waste {
    /// A draw call costs about as much as this many triangles, on lavapipe and by the usual advice for GPUs.
    const TRIANGLES_PER_DRAW: f64 = 200.0;

    pub fn new(start: &Workload, culled: &Workload, fragments: &Fragments) -> Self {
        let triangles = start.triangles.max(1) as f64;
        let draws = start.draw_calls as f64 * Self::TRIANGLES_PER_DRAW;
        let small_triangles = triangles / (triangles + fragments.shaded);
        Self {
            hidden_triangles: (1.0 - culled.triangles as f64 / triangles).max(0.0),
            overdraw: (1.0 - 1.0 / fragments.overdraw.max(1.0)) * (1.0 - small_triangles),
            small_triangles,
            small_draws: draws / (draws + triangles),
        }
    }
}

/// A preset with changes. Some techniques pay only together, so they are tried together.
struct Combination {
    name: &'static str,
    preset: &'static str,
    changes: &'static str,
    promise: fn(&Waste) -> f64,
}

const COMBINATIONS: &[Combination] = &[
    Combination {
        name: "sorted indirect draws",
        preset: "frustum",
        changes: "order=front-to-back submit=indirect",
        promise: |waste| (1.0 - waste.hidden_triangles).max(waste.overdraw),
    },
    Combination {
        name: "the pyramid preset",
        preset: "pyramid",
        changes: "",
        promise: |waste| waste.hidden_triangles,
    },
    Combination {
        name: "fast with the triangle filter",
        preset: "fast",
        changes: "triangles=on",
        promise: |waste| waste.small_triangles,
    },
    Combination {
        name: "the queries preset",
        preset: "queries",
        changes: "",
        promise: |waste| 0.9 * waste.hidden_triangles,
    },
    Combination {
        name: "fast with software occlusion",
        preset: "fast",
        changes: "occlusion=software",
        promise: |waste| 0.8 * waste.hidden_triangles,
    },
    Combination {
        name: "fast with no occlusion culling",
        preset: "fast",
        changes: "occlusion=off",
        promise: |waste| 0.9 * (1.0 - waste.hidden_triangles),
    },
    Combination {
        name: "the prepass preset",
        preset: "prepass",
        changes: "",
        promise: |waste| waste.overdraw,
    },
    Combination {
        name: "sorted instanced draws",
        preset: "frustum",
        changes: "order=front-to-back submit=instanced",
        promise: |waste| waste.small_draws * (1.0 - waste.hidden_triangles),
    },
    Combination {
        name: "the frustum preset",
        preset: "frustum",
        changes: "",
        promise: |waste| 0.5 * (1.0 - waste.hidden_triangles),
    },
];

/// Single exact changes that no combination has, or that undo what the starting settings have.
const TWEAKS: &[&str] = &[
    "prepass=on",
    "triangles=on",
    "clusters=off",
    "groups=off",
    "pixel-test=0",
    "streams=interleaved",
    "shadow-culling=receivers",
    "shadow-culling=frustum",
];

/// A change to the picture that may be worth its error.
struct Lossy {
    change: &'static str,
    /// The stages that it relieves.
    suits: &'static [Verdict],
    /// The values of the same setting that it is cheaper than.
    replaces: &'static [&'static str],
}

const GEOMETRY: &[Verdict] = &[VertexFetch, VertexShading, TriangleSetup];
const PIXELS: &[Verdict] = &[FragmentShading, Texture, Framebuffer];

const LOSSY: &[Lossy] = &[
    Lossy {
        change: "lod-error=1",
        suits: &[VertexFetch, VertexShading, TriangleSetup, Shadows],
        replaces: &["0"],
    },
    Lossy { change: "tessellation=buckets", suits: GEOMETRY, replaces: &["hull"] },
    Lossy { change: "shadow-size=1024", suits: &[Shadows], replaces: &["2048", "4096"] },
    Lossy { change: "cascades=2", suits: &[Shadows], replaces: &["3", "4"] },
    Lossy { change: "shadow-fit=on", suits: &[Shadows], replaces: &["off"] },
    Lossy { change: "resolution=75", suits: PIXELS, replaces: &["100"] },
    Lossy { change: "vertex-format=packed", suits: &[VertexFetch], replaces: &["full", "padded"] },
    Lossy { change: "checkerboard=2x2", suits: &[FragmentShading, Texture], replaces: &["off"] },
    Lossy { change: "lighting=vertex", suits: &[FragmentShading, Texture], replaces: &["fragment"] },
    Lossy { change: "shader-lod=10", suits: &[FragmentShading, Texture], replaces: &["0"] },
    Lossy { change: "precision=half", suits: &[FragmentShading], replaces: &["full"] },
    Lossy { change: "shader=unlit", suits: &[FragmentShading], replaces: &["lit"] },
    Lossy { change: "filter=trilinear", suits: &[Texture], replaces: &["anisotropic"] },
    Lossy { change: "filter=bilinear", suits: &[Texture], replaces: &["anisotropic", "trilinear"] },
    Lossy { change: "mipmaps=on", suits: &[Texture], replaces: &["off"] },
    Lossy { change: "compression=on", suits: &[Texture], replaces: &["off"] },
    Lossy { change: "color-format=32", suits: &[Framebuffer], replaces: &["float"] },
    Lossy { change: "color-format=16", suits: &[Framebuffer], replaces: &["32", "float"] },
    Lossy { change: "depth-format=16", suits: &[Framebuffer], replaces: &["32"] },
];

/// The `fast` preset, drawing the picture that `start` does.
pub(super) fn fast(start: &Settings) -> Result<Remedy> {
    Ok(Remedy { name: "the fast preset".into(), settings: from_preset(start, "fast", "")? })
}

/// The other combinations, the most promising first.
pub(super) fn combinations(start: &Settings, waste: &Waste) -> Result<Vec<Remedy>> {
    let mut ranked = Vec::from_iter(COMBINATIONS);
    ranked.sort_by(|a, b| (b.promise)(waste).total_cmp(&(a.promise)(waste)));
    let remedy = |it: &Combination| {
        Ok(Remedy { name: it.name.into(), settings: from_preset(start, it.preset, it.changes)? })
    };
    ranked.into_iter().map(remedy).collect()
}

fn from_preset(start: &Settings, preset: &str, changes: &str) -> Result<Settings> {
    // A still view has no camera cuts, so it cannot tell what `waves` is worth.
    let changes = format!("{changes} waves={}", start.get("waves")?);
    let settings = Preset::named(preset)?.settings.with_lossy_from(start).with(&changes)?;
    Ok(start.with(&changes_between(start, &settings).join(" "))?)
}

pub(super) fn tweaks(base: &Settings) -> Result<Vec<Remedy>> {
    let has_effect =
        |change: &&&str| Setting::named(key_of(change)).is_ok_and(|setting| setting.has_effect(base));
    TWEAKS.iter().filter(has_effect).map(|change| changed(base, change)).collect()
}

/// The lossy options that suit `verdict`. Without a verdict, all do.
pub(super) fn lossy(base: &Settings, verdict: Verdict) -> Result<Vec<Remedy>> {
    let applies = |it: &&Lossy| {
        let is_cheaper = base.get(key_of(it.change)).is_ok_and(|value| it.replaces.contains(&value.as_str()));
        let has_effect = Setting::named(key_of(it.change)).is_ok_and(|setting| setting.has_effect(base));
        is_cheaper && has_effect && (verdict == Inconclusive || it.suits.contains(&verdict))
    };
    LOSSY.iter().filter(applies).map(|it| changed(base, it.change)).collect()
}

fn changed(base: &Settings, change: &str) -> Result<Remedy> {
    Ok(Remedy { name: change.into(), settings: base.with(change)? })
}

/// The `key=value` pairs that turn `from` into `to`, less those that would have no effect there.
pub(super) fn changes_between(from: &Settings, to: &Settings) -> Vec<String> {
    let has_effect =
        |change: &String| Setting::named(key_of(change)).is_ok_and(|setting| setting.has_effect(to));
    to.changes_from(from).into_iter().filter(has_effect).collect()
}

pub(super) fn key_of(change: &str) -> &str {
    change.split_once('=').map_or(change, |(key, _)| key)
}

/// A change as something to do.
pub(super) fn in_words(change: &str) -> String {
    let words = match change {
        "frustum=on" => "cull by the frustum",
        "occlusion=pyramid" => "cull hidden objects with the depth pyramid",
        "occlusion=queries" => "cull hidden objects with occlusion queries",
        "occlusion=software" => "cull hidden objects with occluders drawn on the CPU",
        "occlusion=off" => "leave out occlusion culling",
        "clusters=on" => "cull clusters",
        "clusters=off" => "leave out cluster culling",
        "cluster-shape=compact" => "make clusters compact",
        "triangles=on" => "cull single triangles",
        "selection=auto" => "select a large scene's objects on the device",
        "merge-draws=on" => "merge the draws of neighbouring clusters",
        "pyramid-skip=120" => "skip the pyramid while it hides nothing",
        "shadow-culling=receivers" => "draw only the casters whose shadows are seen",
        "shadow-culling=frustum" => "cull each cascade by its own view",
        "groups=on" => "test groups of objects first",
        "pixel-test=128" => "test small bounds pixel by pixel",
        "patch-culling=on" => "cull patches",
        "order=front-to-back" => "draw front to back",
        "prepass=on" => "draw a depth prepass",
        "prepass=off" => "leave out the depth prepass",
        "submit=indirect" => "batch draws into indirect calls",
        "submit=instanced" => "draw copies of a mesh as instances",
        "readback=off" => "stop reading each picture back",
        "index-order=optimised" => "order triangles for the vertex cache",
        "vertex-work=0" => "shorten the vertex shader",
        "fragment-work=0" => "shorten the fragment shader",
        _ => return format!("set {change}"),
    };
    words.into()
}
