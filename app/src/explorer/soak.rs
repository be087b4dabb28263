//! A soak test: a long, random run of the workbench without a window.

use glam::{UVec2, Vec2};
use zlab_renderer::{Gpu, GpuOptions, GpuScene, Setting, Settings, ValidationLog};

use super::actions::Action;
use super::{Start, Workbench};

const SCENES: [&str; 3] = ["layers:count=2", "layers:count=5,seed=2", "stress-fragment-shading"];

#[test]
fn two_thousand_random_frames_leave_memory_flat() {
    let log = ValidationLog::default();
    let mut device = GpuOptions::default();
    device.device = Some(std::env::var("ZLAB_TEST_DEVICE").unwrap_or("llvmpipe".into()));
    device.validation = Some(log.clone());
    let gpu = Gpu::open(&device).unwrap();
    let scene = GpuScene::new(&gpu, zlab_scenes::open(SCENES[0]).unwrap()).unwrap();
    let camera = scene.source().default_camera();
    let source = SCENES[0].into();
    let mut bench = Workbench::new(
        Start { device, shaders: None, source, scene, settings: Settings::default(), camera, lab: None },
        UVec2::ONE,
    )
    .unwrap();

    // The same run is made four times. The first fills every cache, so the second is the baseline.
    let memory = [(); 4].map(|()| {
        let mut random = fastrand::Rng::with_seed(2);
        let mut size = UVec2::ONE;
        bench.settings = Settings::default();
        open(&mut bench, SCENES[0]);
        for _ in 0..500 {
            match random.u32(..60) {
                0 => open(&mut bench, random.choice(SCENES).unwrap()),
                1 => bench.act(Action::Freeze),
                2 => bench.pick(Vec2::ZERO),
                3..6 => size = UVec2::new(random.u32(1..48), random.u32(1..48)),
                6..18 => {
                    let setting = random.choice(Setting::all()).unwrap();
                    let value = random.choice(setting.domain.samples()).unwrap();
                    bench.settings = bench.with(setting.key, &value).unwrap_or(bench.settings.clone());
                }
                _ => {}
            }
            bench.render(size).unwrap();
        }
        (gpu.memory_in_use(), resident_kilobytes())
    });
    assert!(bench.notice.is_none(), "{}", bench.notice.unwrap().text);
    assert!(memory[3].0 == memory[1].0 && memory[3].1 < memory[1].1 + 16_000, "{memory:?}");
    drop(bench);
    assert_eq!(gpu.memory_in_use(), 0);
    drop(gpu);
    assert_eq!(log.messages(), [""; 0]);
}

fn open(bench: &mut Workbench, source: &str) {
    bench.open(source.into());
    while !bench.opening.as_ref().unwrap().is_done() {
        std::thread::yield_now();
    }
}

/// Returns the process's resident memory, or 0 where the system does not report it.
fn resident_kilobytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.split("VmRSS:").nth(1).map_or(0, |rest| rest.split_whitespace().next().unwrap().parse().unwrap())
}
