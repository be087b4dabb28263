//! The explorer in a real window under Xvfb, driven by real keys and clicks.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

use crate::release::{assert_still_offered, key_paths};
use crate::run::*;

/// Where the HUD puts things in a window of 800 by 500.
const SCENE_MIDDLE: [i16; 2] = [400, 250];
const LEGEND: [i16; 2] = [240, 480];
const SELECTION: [i16; 2] = [540, 50];
const NOTICE: [i16; 2] = [228, 46];
const DIALOG: [i16; 2] = [400, 110];
const FRUSTUM_OFF: [i16; 2] = [168, 289];
const PREPASS: [i16; 2] = [14, 71];

/// Ends with the test, pass or fail.
struct Process(Option<Child>);

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = (child.kill(), child.wait());
        }
    }
}

struct Explorer {
    app: Process,
    connection: RustConnection,
    display: String,
    window: u32,
    _server: Process,
}

impl Explorer {
    fn open(folder: &Folder, line: &str) -> Self {
        Self::run(folder, &format!("explore {line}"))
    }

    fn run(folder: &Folder, line: &str) -> Self {
        let arguments = ["-displayfd", "1", "-screen", "0", "1024x640x24", "-nolisten", "tcp", "-noreset"];
        let mut server =
            Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().expect("Xvfb is installed");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (server, display) = (Process(Some(server)), format!(":{number}"));

        let mut command = folder.zlab(&format!("{line} --size 800x500"));
        command.args(rendering_flags()).env("DISPLAY", &display).env("WINIT_X11_SCALE_FACTOR", "1");
        let app = Process(Some(command.stdout(Stdio::piped()).spawn().unwrap()));
        let connection = x11rb::connect(Some(&display)).unwrap().0;
        let mut explorer = Self { app, connection, display, window: 0, _server: server };
        explorer.window = wait_for("the window", || {
            explorer.xdotool("search --onlyvisible --name zlab").trim().parse().ok()
        });
        explorer.xdotool(&format!("windowfocus --sync {}", explorer.window));
        explorer
    }

    fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap()
    }

    /// RGB, in rows.
    fn pixels(&self, [x, y]: [i16; 2], [width, height]: [u16; 2]) -> Vec<[u8; 3]> {
        let request = self.connection.get_image(ImageFormat::Z_PIXMAP, self.window, x, y, width, height, !0);
        let bytes = request.unwrap().reply().map(|image| image.data).unwrap_or_default();
        bytes.chunks(4).map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect()
    }

    /// Sends `input`, and waits until the window answers with other pixels around `place`.
    fn act(&self, input: &str, place: [i16; 2]) {
        let look = || self.pixels([place[0] - 8, place[1] - 8], [16, 16]);
        let before = look();
        self.xdotool(input);
        wait_for(input, || (look() != before).then_some(()));
    }

    fn wait_until_drawn(&self) {
        wait_for("a frame", || self.pixels(SCENE_MIDDLE, [1, 1]).pop().filter(|pixel| *pixel != [0; 3]));
    }

    fn close(mut self) -> Value {
        self.xdotool("key Escape");
        wait_for("the exit", || self.app.0.as_mut().unwrap().try_wait().unwrap());
        json(self.app.0.take().unwrap().wait_with_output().unwrap(), 0)
    }
}

#[test]
fn keys_and_clicks_fly_the_camera_and_change_settings() {
    let folder = Folder::new();
    let explorer = Explorer::open(&folder, "city:blocks=1 --eye 0,30,90 --target 0,0,0");
    explorer.wait_until_drawn();
    explorer.act("key w", SCENE_MIDDLE);
    explorer.xdotool("mousemove 400 250 mousedown 1");
    let before = explorer.pixels(SCENE_MIDDLE, [16, 16]);
    wait_for("the view to turn", || {
        explorer.xdotool("mousemove_relative 4 0");
        (explorer.pixels(SCENE_MIDDLE, [16, 16]) != before).then_some(())
    });
    explorer.xdotool("mouseup 1 key 4");
    let [x, y] = FRUSTUM_OFF;
    explorer.act(&format!("mousemove {x} {y}"), FRUSTUM_OFF);
    explorer.act("click 1", FRUSTUM_OFF);
    let [x, y] = PREPASS;
    explorer.act(&format!("mousemove {x} {y}"), PREPASS);
    explorer.act("click 1", PREPASS);

    let state = explorer.close();
    assert_eq!(
        (&state["settings"]["occlusion"], &state["settings"]["frustum"]),
        (&json!("queries"), &json!("off"))
    );
    assert_eq!(state["settings"]["prepass"], "on");
    let [eye, target] =
        ["eye", "target"].map(|point| [0, 2].map(|axis| state["camera"][point][axis].as_f64().unwrap()));
    assert!(eye[1] < 90.0 && target[0] > eye[0] + 1.0, "forwards, then turned right: {eye:?} to {target:?}");
}

#[test]
fn the_window_survives_resizing_and_shows_what_capture_writes() {
    let folder = Folder::new();
    folder.render("capture city:blocks=1 --preset frustum --size 701x403 --frames 1 --out .");
    let captured: Vec<[u8; 3]> =
        image::open(folder.path("color.png")).unwrap().into_rgb8().pixels().map(|pixel| pixel.0).collect();

    let explorer = Explorer::open(&folder, "city:blocks=1 --preset frustum");
    explorer.wait_until_drawn();
    explorer.act("key h", [20, 400]);
    for size in ["1 1", "900 2", "701 403"] {
        explorer.xdotool(&format!("windowsize --sync {} {size} sleep 0.3", explorer.window));
    }
    wait_for("the captured picture", || (explorer.pixels([0, 0], [701, 403]) == captured).then_some(()));
    assert_eq!(explorer.close()["size"], json!([701, 403]));
}

#[test]
fn culling_is_frozen_and_a_hidden_object_is_picked_from_behind() {
    let folder = Folder::new();
    let camera =
        |name: &str, z: f32| format!("[[camera]]\nname = '{name}'\neye = [0, 0, {z}]\ntarget = [0, 0, -9]\n");
    let scene =
        format!("[[model]]\nfile = 'layers:count=2'\n{}{}", camera("before", 0.0), camera("between", -4.2));
    std::fs::write(folder.path("two.toml"), scene).unwrap();
    let explorer = Explorer::open(&folder, "two.toml");
    explorer.wait_until_drawn();
    explorer.act("key c", LEGEND);
    explorer.xdotool("key n");
    wait_for("the far layer, in the colour of occlusion", || {
        explorer
            .pixels(SCENE_MIDDLE, [1, 1])
            .pop()
            .filter(|&[red, green, blue]| blue > red && red > green && blue < 135)
    });
    explorer.act("mousemove 400 250 sleep 0.2 click 1", SELECTION);
    explorer.xdotool("sleep 0.3");

    let state = explorer.close();
    assert_eq!(
        (&state["frozen"]["eye"], &state["selection"]["name"]),
        (&json!([0.0, 0.0, 0.0]), &json!("layer 0"))
    );
    assert_eq!(state["selection"]["fate"]["rejected_by"], "occlusion");
    assert_still_offered("explore", key_paths("explore", &state));
}

#[test]
fn a_failed_open_keeps_the_scene_and_a_flight_becomes_a_script_that_runs() {
    let folder = Folder::new();
    std::fs::write(folder.path("it's.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
    let explorer = Explorer::open(&folder, "layers --set prepass=on");
    explorer.wait_until_drawn();
    let open = |name: &str, place| {
        explorer.act("key g", DIALOG);
        explorer.xdotool(&format!("sleep 0.3 type {name}"));
        explorer.act("key Return", place);
    };
    open("it's.obj", SCENE_MIDDLE);
    explorer.act("key r", NOTICE);
    explorer.xdotool("key s sleep 0.6 key r key t");
    wait_for("the screenshot", || folder.path("zlab-picture-1.png").exists().then_some(()));
    open("gone.glb", DIALOG);
    explorer.xdotool("sleep 1");

    let state = explorer.close();
    assert!(
        state["scene"]["name"] == "it's" && state["error"].as_str().unwrap().starts_with("gone.glb"),
        "{state}"
    );
    let case = &folder.render("run zlab-flight-1.toml --out run")["cases"][0];
    assert_eq!((&case["is_path"], &case["variants"][0]["settings"]), (&json!(true), &state["settings"]));
}

#[test]
fn a_saved_shader_is_taken_up_and_a_broken_one_is_shown_and_survived() {
    let folder = Folder::new();
    let explorer = Explorer::open(&folder, "layers --shaders glsl");
    explorer.wait_until_drawn();
    let (path, is_green) =
        (folder.path("glsl/surface.frag"), || explorer.pixels(SCENE_MIDDLE, [1, 1]) == [[0, 255, 0]]);
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, text.replace("encoded(color)", "vec3(0, 1, 0)")).unwrap();
    wait_for("the new shader", || is_green().then_some(()));
    std::fs::write(&path, text.replacen("\n", "\nnonsense\n", 1)).unwrap();
    wait_for("the error", || (explorer.pixels(NOTICE, [1, 1]) != [[0, 255, 0]]).then_some(()));
    assert!(is_green());
    assert!(explorer.close()["error"].as_str().unwrap().contains("surface.frag:2"));
}

#[test]
fn the_window_answers_while_a_diagnosis_runs() {
    let folder = Folder::new();
    let explorer = Explorer::open(&folder, "layers");
    explorer.wait_until_drawn();
    explorer.act("key b", DIALOG);
    explorer.act("key h", [20, 400]);
    explorer.act("key Escape", DIALOG);
    assert_eq!(explorer.close()["verdict"], Value::Null);
}

#[test]
fn a_level_opens_inside_and_a_key_jumps_to_its_worst_place() {
    let folder = Folder::new();
    let level = zlab_scenes::open("rooms").unwrap();
    let rooms = level.objects.iter().zip(level.object_bounds());
    let costly = rooms.filter(|(object, _)| &*object.name == "costly room").map(|it| it.1).next().unwrap();
    let eye = |state: Value| {
        glam::Vec3::from(serde_json::from_value::<[f32; 3]>(state["camera"]["eye"].clone()).unwrap())
    };

    let explorer = Explorer::open(&folder, "rooms");
    explorer.wait_until_drawn();
    let start = eye(explorer.close());
    assert!(level.bounds().distance_from(start) == 0.0 && costly.distance_from(start) > 0.0, "{start}");

    let explorer = Explorer::open(&folder, "rooms");
    explorer.wait_until_drawn();
    explorer.xdotool("key m");
    // The map has far more green than any panel, and less blue than the first room.
    wait_for("the map", || {
        let is_of_map = |&&[_, green, blue]: &&[u8; 3]| green > 130 && blue < green + (255 - green) / 2;
        explorer.pixels([370, 300], [150, 100]).iter().filter(is_of_map).nth(7500).map(drop)
    });
    explorer.act("key j", [235, 84]);
    explorer.xdotool("key Escape");
    assert_eq!(costly.distance_from(eye(explorer.close())), 0.0);
}

#[test]
fn a_lab_sets_the_scene_up_and_follows_its_goal() {
    let folder = Folder::new();
    json(folder.zlab("lab start bandwidth --seed 1 --out . --json").output().unwrap(), 0);
    let explorer = Explorer::run(&folder, "lab open .");
    explorer.wait_until_drawn();
    let is_near = |a: &[u8; 3], b: [u8; 3]| a.iter().zip(b).all(|(a, b)| a.abs_diff(b) < 35);
    let shows =
        |color| explorer.pixels([220, 350], [330, 90]).iter().any(|it| is_near(it, color)).then_some(());
    explorer.xdotool("key --delay 200 Next Next Next Next Next");
    wait_for("a goal that is not reached", || shows([230, 159, 0]));
    explorer.xdotool("key 5");
    wait_for("the variant's button to go out", || shows([0, 92, 128]).is_none().then_some(()));
    wait_for("the goal to be reached", || shows([86, 180, 233]));
    let state = explorer.close();
    assert_eq!(
        (&state["scene"]["name"], &state["lab"]["step"], &state["lab"]["goal"]["holds"]),
        (&json!("layers"), &json!(6), &json!(true))
    );
    assert_still_offered("lab-open", key_paths("lab open", &json!({ "lab": state["lab"] })));
}
