//! Everything that a key can do. The buttons and the list of shortcuts come from the same table.

use egui::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    NextView,
    NextCamera,
    FrameSelection,
    Orbit,
    PlayPath,
    Freeze,
    ShowRemoved,
    Pin,
    FindFloor,
    Diagnose,
    Open,
    Screenshot,
    CopyCommand,
    Record,
    NextStep,
    PreviousStep,
    HidePanels,
    Help,
    Quit,
}

/// With its key, its label and what it does.
pub const ACTIONS: [(Action, Key, &str, &str); 19] = [
    (Action::NextView, Key::V, "Next view", "Show the next view"),
    (Action::NextCamera, Key::N, "Next camera", "Go to the scene's next camera"),
    (Action::FrameSelection, Key::F, "Frame", "Frame the selected object, or the whole scene"),
    (Action::Orbit, Key::O, "Orbit", "Make dragging orbit, and the wheel approach"),
    (Action::PlayPath, Key::P, "Play path", "Play or stop the scene's first path"),
    (Action::Freeze, Key::C, "Freeze", "Freeze culling, so that you can fly away and look at it"),
    (
        Action::ShowRemoved,
        Key::X,
        "Show removed",
        "While frozen, colour what was removed by the test that removed it",
    ),
    (Action::Pin, Key::K, "Pin", "Keep the present figures as the baseline, or drop it"),
    (
        Action::FindFloor,
        Key::L,
        "Find the floor",
        "Count the triangles that own a pixel: the least that any culling could leave",
    ),
    (
        Action::Diagnose,
        Key::B,
        "Diagnose",
        "Find this view's bottleneck, and what helps. It takes up to a minute",
    ),
    (Action::Open, Key::G, "Open a file", "Give a path to open; or drop a file on the window"),
    (Action::Screenshot, Key::T, "Screenshot", "Save the picture in the working folder"),
    (Action::CopyCommand, Key::Y, "Copy command", "Copy the command line that captures this view"),
    (Action::Record, Key::R, "Record flight", "Record a flight, and save it with the settings as a script"),
    (Action::NextStep, Key::PageDown, "Next", "Go to a lab's next step"),
    (Action::PreviousStep, Key::PageUp, "Back", "Go to a lab's previous step"),
    (Action::HidePanels, Key::H, "Hide panels", "Hide or show the panels"),
    (Action::Help, Key::F1, "Keys", "List the shortcuts"),
    (Action::Quit, Key::Escape, "Quit", "Close what is open, or quit"),
];

impl Action {
    /// Its key, label and help.
    pub fn about(self) -> (Key, &'static str, &'static str) {
        let (_, key, label, help) = ACTIONS[self as usize];
        (key, label, help)
    }
}

#[test]
fn the_table_is_in_the_order_of_the_actions_and_has_no_key_twice() {
    for (index, (action, key, ..)) in ACTIONS.iter().enumerate() {
        assert!(
            *action as usize == index && ACTIONS[..index].iter().all(|earlier| earlier.1 != *key),
            "{action:?}"
        );
    }
}
