use glam::Vec3;

use crate::import::fixtures::{assert_refused, import_files};
use crate::{ImportError, Projection, Scene};

/// A scene file in format 1, which every version of zlab must be able to read.
const FORMAT_1: &str = r#"format = 1
[settings]
prepass = true
edge-pixels = 8

[[model]]
file = 'Parts\Tri.obj'
position = [10, 0, 0]
rotation = [0, 90, 0]
scale = 2

[[model]]
file = "parts/tri.obj"
grid = { count = [3, 1, 2], spacing = 4, seed = 7, jitter = [0, 0.5, 0], turn = 180, scale = [1, 2] }

[[model]]
file = "layers:count=2"

[[camera]]
name = "plan"
eye = [0, 9, 0]
target = [0, 0, 0]
height = 20

[[path]]
name = "pass"
keys = [{ eye = [0, 1, 9], target = [0, 0, 0] }, { eye = [9, 1, 0], target = [0, 0, 0], fov = 40 }]
"#;

fn import(text: &[u8]) -> Result<Scene, ImportError> {
    import_files(&[("in/a.toml", text), ("in/parts/tri.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")])
}

#[test]
fn models_are_placed_singly_and_on_a_seeded_grid() {
    let scene = import(FORMAT_1.as_bytes()).unwrap();
    let places: Vec<Vec3> = scene.objects.iter().map(|object| object.transform.translation.into()).collect();
    assert!(
        scene.objects[0].transform.transform_point3(Vec3::X).abs_diff_eq(Vec3::new(10.0, 0.0, -2.0), 1e-5)
    );
    assert_eq!(
        (places.len(), places[1].with_y(0.0), places[6].with_y(0.0)),
        (9, Vec3::new(-4.0, 0.0, -2.0), Vec3::new(4.0, 0.0, 2.0))
    );
    assert!(places[1].y != places[2].y && places[1..7].iter().all(|place| place.y.abs() <= 0.5));
    assert_eq!(scene.materials[scene.objects[8].material].maps[0].unwrap().texture, 0);
    assert_eq!(scene.cameras[0].camera.projection, Projection::Orthographic { height: 20.0 });
    assert_eq!(scene.paths[0].at(1.0).eye, Vec3::new(9.0, 1.0, 0.0));
    assert_eq!(scene.settings, [("prepass".into(), "on".into()), ("edge-pixels".into(), "8".into())]);
    assert_ne!(import(FORMAT_1.replace("seed = 7", "seed = 8").as_bytes()).unwrap(), scene);

    let windows = format!("\u{feff}{}", FORMAT_1.replace('\n', "\r\n"));
    for saved in [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert_eq!(import(&saved).unwrap(), scene);
    }
}

#[test]
fn a_mistake_is_refused_at_its_line_and_column() {
    for (right, wrong, cause) in [
        ("position =", "positon =", "line 8, column 1: unknown key `positon`"),
        ("turn =", "trun =", "did you mean \"turn\""),
        ("scale = 2", "scale = [2]", "line 10, column 9: expected one number or three"),
        ("scale = 2", "scale = nan", "line 6, column 1: its placement is not finite"),
        ("format = 1", "format = 2", "line 1, column 10: this zlab reads formats up to 1"),
        ("parts/tri", "gone", "line 13, column 8: gone.obj"),
        ("parts/tri", r"parts\tri", "single quotes"),
        ("parts/tri", r"parts\my", "single quotes"),
        ("parts/tri.obj", "a.toml", "cannot place another"),
        ("[3, 1, 2]", "[4000000000, 4000000000, 9]", "limit of 10000000 objects"),
        ("eye = [0, 9, 0]", "eye = [0, 0, 0]", "line 19, column 1: a camera needs two"),
    ] {
        assert_refused(import(FORMAT_1.replacen(right, wrong, 1).as_bytes()), cause);
    }
}
