//! The explorer in a real window under Xvfb, driven by real keys and clicks.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

use crate::run::*;

/// Where the HUD puts things in a window of 800 by 500.
const SCENE_MIDDLE: [i16; 2] = [400, 250];
const FRUSTUM_OFF: [i16; 2] = [193, 300];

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
        let arguments = ["-displayfd", "1", "-screen", "0", "1024x640x24", "-nolisten", "tcp", "-noreset"];
        let mut server =
            Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().expect("Xvfb is installed");
        let number = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (server, display) = (Process(Some(server)), format!(":{number}"));

        let mut command = folder.zlab(&format!("explore --size 800x500 {line}"));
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

    let state = explorer.close();
    assert_eq!(
        (&state["settings"]["occlusion"], &state["settings"]["frustum"]),
        (&json!("queries"), &json!("off"))
    );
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
