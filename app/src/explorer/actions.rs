//! Everything that a key can do. The buttons and the list of shortcuts come from the same table.

use egui::Key;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    NextView,
    NextCamera,
    FrameSelection,
    Orbit,
    PlayPath,
    PlayTime,
    Freeze,
    ShowRemoved,
    Pin,
    FindFloor,
    Diagnose,
    Audit,
    Survey,
    NextWorst,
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

/// How an action is offered to the user.
#[derive(Clone, Copy)]
pub struct Binding {
    pub action: Action,
    pub key: Key,
    /// The text on the action's button.
    pub label: &'static str,
    /// The text of its tooltip, and of its line in the list of shortcuts.
    pub help: &'static str,
}

const fn bind(action: Action, key: Key, label: &'static str, help: &'static str) -> Binding {
    Binding { action, key, label, help }
}

/// The binding of every action, in the order of [`Action`], which indexes this table.
pub const ACTIONS: [Binding; 23] = [
    bind(Action::NextView, Key::V, "Next view", "Show the next view"),
    bind(Action::NextCamera, Key::N, "Next camera", "Go to the scene's next camera"),
    bind(Action::FrameSelection, Key::F, "Frame", "Frame the selected object, or the whole scene"),
    bind(Action::Orbit, Key::O, "Orbit", "Make dragging orbit, and the wheel approach"),
    bind(Action::PlayPath, Key::P, "Play path", "Play or stop the scene's first path"),
    bind(Action::PlayTime, Key::Space, "Play", "Play or pause the scene's animation"),
    bind(Action::Freeze, Key::C, "Freeze", "Freeze culling, so that you can fly away and look at it"),
    bind(
        Action::ShowRemoved,
        Key::X,
        "Show removed",
        "While frozen, colour what was removed by the test that removed it",
    ),
    bind(Action::Pin, Key::K, "Pin", "Keep the present figures as the baseline, or drop it"),
    bind(
        Action::FindFloor,
        Key::L,
        "Find the floor",
        "Count the triangles that own a pixel: the least that any culling could leave",
    ),
    bind(
        Action::Diagnose,
        Key::B,
        "Diagnose",
        "Find this view's bottleneck, and what helps. It takes up to a minute",
    ),
    bind(Action::Audit, Key::U, "Audit", "Tour the scene, and name the assets that are to blame"),
    bind(Action::Survey, Key::M, "Survey", "Map where the level is slow. It takes half a minute"),
    bind(Action::NextWorst, Key::J, "Next worst", "Jump to the survey's next worst place"),
    bind(Action::Open, Key::G, "Open a file", "Give a path to open; or drop a file on the window"),
    bind(Action::Screenshot, Key::T, "Screenshot", "Save the picture in the working folder"),
    bind(Action::CopyCommand, Key::Y, "Copy command", "Copy the command line that captures this view"),
    bind(
        Action::Record,
        Key::R,
        "Record flight",
        "Record a flight, and save it with the settings as a script",
    ),
    bind(Action::NextStep, Key::PageDown, "Next", "Go to a lab's next step"),
    bind(Action::PreviousStep, Key::PageUp, "Back", "Go to a lab's previous step"),
    bind(Action::HidePanels, Key::H, "Hide panels", "Hide or show the panels"),
    bind(Action::Help, Key::F1, "Keys", "List the shortcuts"),
    bind(Action::Quit, Key::Escape, "Quit", "Close what is open, or quit"),
];

impl Action {
    pub fn binding(self) -> Binding {
        ACTIONS[self as usize]
    }
}

#[test]
fn the_table_is_in_the_order_of_the_actions_and_has_no_key_twice() {
    for (index, Binding { action, key, .. }) in ACTIONS.iter().enumerate() {
        assert!(
            *action as usize == index && ACTIONS[..index].iter().all(|earlier| earlier.key != *key),
            "{action:?}"
        );
    }
}
