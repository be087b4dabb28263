use glam::{UVec2, Vec3};
use zlab_renderer::{
    Feature, FrameStats, Gpu, GpuOptions, GpuScene, Legend, Picture, Preset, Renderer, Settings, Timing,
    ValidationLog,
};
use zlab_scenes::{Camera, Scene};
use zlab_tools::interleave::SETTLING_FRAMES;
use zlab_tools::verify::{self, Case, Outcome, Stop};

use crate::turns;

pub const SIZE: UVec2 = UVec2::new(127, 65);

/// The ways of culling by depth. Each must be exact, and must cull what is well hidden.
pub const OCCLUDERS: &[&str] = &[
    "queries",
    "queries query-results=wait prepass=on",
    "pyramid",
    "pyramid prepass=on submit=direct",
    "pyramid clusters=on depth-tiles=grid",
    "fast triangles=on",
    "fast occlusion=software triangles=on",
];

/// A missing device, or any validation message, fails the test.
pub fn on_device(test: impl FnOnce(&Gpu)) {
    on_device_without(&[], test);
}

/// Leaves the test out on a device that lacks one of `features`. Lavapipe runs every test.
pub fn on_device_having(features: &[Feature], test: impl FnOnce(&Gpu)) {
    on_device(|gpu| match features.iter().find(|&&feature| !gpu.info().has(feature)) {
        None => test(gpu),
        Some(lacking) => {
            assert!(!gpu.info().name.contains("llvmpipe"), "lavapipe lacks {lacking}");
            eprintln!("left out: this test needs {lacking}");
        }
    });
}

/// The same for a test that times something, which then has the cores to itself.
pub fn alone_on_device_having(features: &[Feature], test: impl FnOnce(&Gpu)) {
    turns::alone(|| on_device_having(features, test));
}

/// Whether the device snaps vertices to 8 bits, as some tests' figures assume. If not, it says that they are left out.
pub fn has_fine_snapping(gpu: &Gpu) -> bool {
    let is_fine = gpu.info().sub_pixel_bits >= 8;
    if !is_fine {
        assert!(!gpu.info().name.contains("llvmpipe"));
        eprintln!("left out: this test needs 8 sub-pixel bits");
    }
    is_fine
}

pub fn is_swiftshader(gpu: &Gpu) -> bool {
    gpu.info().name.contains("SwiftShader")
}

pub fn on_device_without(features: &[Feature], test: impl FnOnce(&Gpu)) {
    let mut options = GpuOptions::default();
    options.without = features.to_vec();
    on_device_with(options, test);
}

pub fn on_device_with(mut options: GpuOptions, test: impl FnOnce(&Gpu)) {
    let log = ValidationLog::default();
    options.device = Some(std::env::var("ZLAB_TEST_DEVICE").unwrap_or("llvmpipe".into()));
    options.validation = Some(log.clone());
    turns::shared(|| test(&Gpu::open(&options).unwrap()));
    assert_eq!(log.messages(), [""; 0]);
}

/// From a preset and changes to it, such as `pyramid prepass=on`.
pub fn settings(text: &str) -> Settings {
    let (preset, changes) = text.split_once(' ').unwrap_or((text, ""));
    Preset::named(preset).unwrap().settings.with(changes).unwrap()
}

pub fn cases(names: &[&str]) -> Vec<Case> {
    names.iter().map(|name| Case { name: name.to_string(), settings: settings(name) }).collect()
}

pub fn load(gpu: &Gpu, scene: Scene) -> GpuScene {
    GpuScene::new(gpu, scene).unwrap()
}

pub fn built_in(gpu: &Gpu, source: &str) -> GpuScene {
    load(gpu, zlab_scenes::open(source).unwrap())
}

/// Each camera for long enough that what is drawn depends on the occlusion test alone.
pub fn dwell(cameras: impl IntoIterator<Item = Camera>) -> Vec<Stop> {
    cameras.into_iter().flat_map(|camera| [Stop { camera, size: SIZE }; SETTLING_FRAMES]).collect()
}

pub fn compare(scene: &GpuScene, cases: &[Case], stops: &[Stop]) -> Vec<Outcome> {
    verify::run(scene, cases, stops, None, &mut |_, _| {}).unwrap()
}

#[track_caller]
pub fn assert_exact(scene: &GpuScene, cases: &[Case], stops: &[Stop]) -> Vec<Outcome> {
    let outcomes = compare(scene, cases, stops);
    for Outcome { name, exact, difference, first_failed_frame, .. } in &outcomes {
        assert!(exact, "{name}: {difference:?} from frame {first_failed_frame:?}");
    }
    outcomes
}

/// A renderer that has settled on `camera`, and its last frame.
pub fn settle(scene: &GpuScene, variant: &str, camera: &Camera, size: UVec2) -> (Renderer, FrameStats) {
    let mut renderer = Renderer::new(scene, size).unwrap();
    for _ in 0..SETTLING_FRAMES {
        renderer.render(camera, &settings(variant), Timing::Frame).unwrap();
    }
    let last = renderer.finish().unwrap().pop().unwrap();
    (renderer, last)
}

pub fn picture(scene: &GpuScene, variant: &str, camera: &Camera) -> Picture {
    let mut renderer = Renderer::new(scene, SIZE).unwrap();
    renderer.render(camera, &settings(variant), Timing::Frame).unwrap();
    renderer.picture().unwrap()
}

pub fn is_red(&[red, green, blue]: &[u8; 3]) -> bool {
    red > 100 && green < 40 && blue < 40
}

pub fn red_pixels(picture: &Picture) -> usize {
    picture.color.iter().filter(|color| is_red(color)).count()
}

/// Allowing for the soft light on a surface.
pub fn entry_of(legend: &Legend, color: [u8; 3]) -> &str {
    let direction = |color: [u8; 3]| Vec3::from(color.map(f32::from)).normalize_or_zero();
    let distance = |entry: &&(String, [u8; 3])| (1e4 * direction(entry.1).distance(direction(color))) as u32;
    &legend.entries.iter().min_by_key(distance).unwrap().0
}

/// Whether sweeps are to leave nothing out, as under `tools/test --all`.
pub fn is_exhaustive() -> bool {
    std::env::var_os("ZLAB_TEST_ALL").is_some()
}
