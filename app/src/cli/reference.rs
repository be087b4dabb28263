//! Keeps `docs/settings.md` equal to the settings table.

use zlab_renderer::{Preset, Setting, Settings};

const INTRODUCTION: &str = "# Settings

<!-- Generated from renderer/src/settings/ by `ZLAB_UPDATE_DOCS=1 tools/test reference`. -->

`--preset NAME` chooses the settings to start from, and each `--set KEY=VALUE` changes one. A value is *exact*
unless it is marked lossy: see [exactness](exactness.md). A setting with a condition is accepted at any time, and has
an effect only while the condition holds. Where a device cannot do what a setting asks, the frame runs the nearest that it
can, and lists that under `overrides`. `occlusion=pyramid` may also be spelt `hi-z`, `hiz` or `hzb`.

## Presets

| Preset | Purpose | Changes from `naive` |
|---|---|---|
";

fn page() -> String {
    let code =
        |words: Vec<String>| words.iter().map(|word| format!("`{word}`")).collect::<Vec<_>>().join(", ");
    let mut page = String::from(INTRODUCTION);
    let naive = &Preset::named("naive").unwrap().settings;
    for Preset { name, help, settings, .. } in Preset::all() {
        page += &format!("| `{name}` | {help} | {} |\n", code(settings.changes_from(naive)));
    }
    for group in Setting::all().chunk_by(|a, b| a.group == b.group) {
        page += &format!(
            "\n## {}\n\n| Key | Values | In `fast` | Meaning |\n|---|---|---|---|\n",
            group[0].group
        );
        for setting @ Setting { key, domain, help, .. } in group {
            let mut meaning = help.to_string();
            meaning.extend(setting.other_name().map(|name| format!(" Also called `{name}`.")));
            meaning.extend(setting.condition().map(|condition| format!(" Only {condition}.")));
            meaning.extend(setting.loss().map(|loss| format!(" **Lossy:** {loss}.")));
            page +=
                &format!("| `{key}` | {domain} | {} | {meaning} |\n", setting.value(&Settings::default()));
        }
    }
    page
}

#[test]
fn the_reference_page_is_up_to_date() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/settings.md");
    if std::env::var_os("ZLAB_UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page(),
        "run `ZLAB_UPDATE_DOCS=1 tools/test reference`"
    );
}
