//! Settings: reading, writing and explaining them. They are declared in `table.rs`.

mod bucket;
mod choices;
mod condition;
mod plan;
mod presets;
mod table;

use serde::ser::{Serialize, Serializer};
use zlab_scenes::{Scene, suggestion};

pub(crate) use bucket::Bucket;
pub(crate) use choices::*;
pub use plan::Override;
pub(crate) use plan::{Plan, TriangleFilter};
pub use presets::Preset;
pub(crate) use table::Is;
pub use table::Settings;
use table::{CONFLICTS, NAIVE, NEEDS, TABLE};

use crate::device::DeviceInfo;
use crate::value::Domain;

/// Why a setting, a value or a combination was refused.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

/// One row of the table of settings.
#[derive(Debug)]
pub struct Setting {
    /// The part of the pipeline that it acts on.
    pub group: &'static str,
    /// The name that `--set` takes, and that results use.
    pub key: &'static str,
    /// What it does, in a sentence or two.
    pub help: &'static str,
    /// The values that it takes.
    pub domain: Domain,
    /// Another name that is accepted for it.
    alias: Option<&'static str>,
    get: fn(&Settings) -> Is,
    parse: fn(&str) -> Option<Is>,
    spell: fn(&Settings) -> String,
    loss: Loss,
    /// The setting has an effect only while this holds.
    when: Option<Is>,
    /// The setting has no effect while this holds.
    unless: Option<Is>,
    /// It changes what becomes of the draws, and not which they are.
    is_after_culling: bool,
}

/// Which values change the picture on purpose.
#[derive(Clone, Copy, Debug)]
enum Loss {
    Never,
    At(Is),
    /// Every value but the one in `naive` does.
    IfChanged,
}

impl Setting {
    /// What a row has unless it says otherwise.
    const PLAIN: Self = Self {
        group: "",
        key: "",
        help: "",
        domain: Domain::Switch,
        alias: None,
        get: |_| Is::any(&[]),
        parse: |_| None,
        spell: |_| String::new(),
        loss: Loss::Never,
        when: None,
        unless: None,
        is_after_culling: false,
    };

    const fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    const fn when(self, condition: Is) -> Self {
        Self { when: Some(condition), ..self }
    }

    const fn unless(self, condition: Is) -> Self {
        Self { unless: Some(condition), ..self }
    }

    const fn lossy_at(self, value: Is) -> Self {
        Self { loss: Loss::At(value), ..self }
    }

    const fn lossy(self) -> Self {
        Self { loss: Loss::IfChanged, ..self }
    }

    const fn after_culling(self) -> Self {
        Self { is_after_culling: true, ..self }
    }

    /// Every setting, in the order of the pipeline.
    pub fn all() -> &'static [Self] {
        TABLE
    }

    /// The setting with this key or alias, or an error that suggests the nearest.
    pub fn named(key: &str) -> Result<&'static Self, SettingError> {
        TABLE.iter().find(|setting| setting.key == key || setting.alias == Some(key)).ok_or_else(|| {
            let hint = suggestion(key, TABLE.iter().map(|setting| setting.key));
            SettingError(format!("there is no setting {key:?} (`zlab info` lists them){hint}"))
        })
    }

    /// Another name that [`Setting::named`] accepts for it, if it has one.
    pub fn other_name(&self) -> Option<&'static str> {
        self.alias
    }

    /// Its value in `settings`, as `--set` takes it.
    pub fn value(&self, settings: &Settings) -> String {
        (self.spell)(settings)
    }

    /// Whether this value changes the picture on purpose.
    pub fn is_lossy_at(&self, value: &str) -> bool {
        (self.parse)(value).is_some_and(|value| self.is_lossy(value))
    }

    fn is_lossy(&self, value: Is) -> bool {
        match self.loss {
            Loss::Never => false,
            Loss::At(lossy) => value == lossy,
            Loss::IfChanged => !value.is_set(&NAIVE),
        }
    }

    /// Its lossy values in words, if it has any.
    pub fn loss(&self) -> Option<String> {
        match self.loss {
            Loss::Never => None,
            Loss::At(value) => Some(value.spelling()),
            Loss::IfChanged => Some(format!("all but {}", self.value(&NAIVE))),
        }
    }

    /// When it has an effect, in words such as "with order=random", unless that is always.
    pub fn condition(&self) -> Option<String> {
        let excluded = self.unless.map(Is::alternatives).unwrap_or_default();
        let with = self.when.map(|when| {
            let possible = when.alternatives().into_iter().filter(|it| !excluded.contains(it));
            format!("with {}", Vec::from_iter(possible.map(|it| it.to_string())).join(" or "))
        });
        let without = self.unless.map(|unless| format!("without {unless}"));
        with.into_iter().chain(without).reduce(|with, without| format!("{with}, and {without}"))
    }

    /// Whether its value makes any difference, given the other `settings`.
    pub fn has_effect(&self, settings: &Settings) -> bool {
        self.when.is_none_or(|when| when.holds(settings)) && !self.unless.is_some_and(|it| it.holds(settings))
    }

    /// Turns on what this setting depends on, unless it has an effect already.
    pub fn bring_into_effect(&self, settings: &mut Settings) {
        let needed = self.when.filter(|_| !self.has_effect(settings));
        if let Some(value) = needed.and_then(|when| when.alternatives().first().copied()) {
            value.apply(settings);
            value.setting().inspect(|other| other.bring_into_effect(settings));
        }
    }
}

impl Settings {
    /// The value of the setting with this key, as `--set` takes it.
    pub fn get(&self, key: &str) -> Result<String, SettingError> {
        Ok(Setting::named(key)?.value(self))
    }

    /// Changes one setting. Letter case and surrounding spaces do not matter.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let setting = Setting::named(&key.trim().to_lowercase())?;
        (setting.parse)(&value.trim().to_lowercase()).map(|value| value.apply(self)).ok_or_else(|| {
            let Setting { key, domain, .. } = setting;
            let hint = if let Domain::Choice(names) = domain {
                suggestion(value, names.iter().copied())
            } else {
                String::new()
            };
            SettingError(format!("{key} cannot be {value:?} (it takes {domain}){hint}"))
        })
    }

    /// These settings with those that `scene` asks for, as far as `device` can do them, and what was left out.
    pub fn for_scene(&self, scene: &Scene, device: &DeviceInfo) -> (Self, Vec<SettingError>) {
        let mut settings = self.clone();
        let mut refusals = Vec::new();
        for (key, value) in &scene.settings {
            let mut changed = settings.clone();
            match changed.set(key, value).and_then(|()| changed.check(device)) {
                Ok(()) => settings = changed,
                Err(refusal) => refusals.push(refusal),
            }
        }
        (settings, refusals)
    }

    /// Refuses, with the reason, a combination that cannot be drawn on `device`.
    pub fn check(&self, device: &DeviceInfo) -> Result<(), SettingError> {
        for &(value, feature) in NEEDS.iter().filter(|(_, feature)| !device.has(*feature)) {
            if let Some(value) = value.first_that_holds(self) {
                return Err(SettingError(format!("{value} needs {feature}, which this device lacks")));
            }
        }
        for &(first, second, reason) in CONFLICTS {
            if let Some((first, second)) = first.first_that_holds(self).zip(second.first_that_holds(self)) {
                return Err(SettingError(format!("{first} cannot be used with {second}: {reason}")));
            }
        }
        Ok(())
    }

    /// The settings that change the picture on purpose, as `key=value`.
    pub fn lossy(&self) -> Vec<String> {
        self.lossy_values().map(|value| value.to_string()).collect()
    }

    /// What these settings must draw the same picture as: `naive`, with their lossy choices.
    pub fn reference(&self) -> Self {
        NAIVE.with_lossy_from(self)
    }

    /// These settings, with the choices by which `other` changes the picture.
    pub fn with_lossy_from(&self, other: &Self) -> Self {
        let mut settings = self.clone();
        other.lossy_values().for_each(|value| value.apply(&mut settings));
        settings
    }

    /// The `key=value` pairs that turn `base` into these settings.
    pub fn changes_from(&self, base: &Self) -> Vec<String> {
        let changed = TABLE.iter().filter(|setting| !(setting.get)(self).is_set(base));
        changed.map(|setting| format!("{}={}", setting.key, setting.value(self))).collect()
    }

    /// These settings, with each `key=value` of a list that spaces or commas separate.
    pub fn with(&self, changes: &str) -> Result<Self, SettingError> {
        let mut settings = self.clone();
        for change in changes.split([' ', ',']).filter(|change| !change.is_empty()) {
            let malformed = || SettingError(format!("{change:?} is not of the form KEY=VALUE"));
            let (key, value) = change.split_once('=').ok_or_else(malformed)?;
            settings.set(key, value)?;
        }
        Ok(settings)
    }

    /// Whether these settings differ from `other` only in what becomes of the draws after culling.
    pub(crate) fn culls_as(&self, other: &Self) -> bool {
        TABLE.iter().all(|setting| setting.is_after_culling || (setting.get)(self).is_set(other))
    }

    /// These settings, with each that has no effect as it is in `naive`, so that equal settings do equal work.
    pub fn effective(&self) -> Self {
        let mut effective = NAIVE;
        self.in_effect().for_each(|setting| (setting.get)(self).apply(&mut effective));
        effective
    }

    fn in_effect(&self) -> impl Iterator<Item = &'static Setting> {
        TABLE.iter().filter(|setting| setting.has_effect(self))
    }

    fn lossy_values(&self) -> impl Iterator<Item = Is> {
        let lossy = self.in_effect().filter(|setting| setting.is_lossy((setting.get)(self)));
        lossy.map(|setting| (setting.get)(self))
    }
}

/// The default is the `fast` preset.
impl Default for Settings {
    fn default() -> Self {
        presets::FAST
    }
}

/// Settings are written as a map of every key to its value, spelt as `--set` takes it.
impl Serialize for Settings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(TABLE.iter().map(|setting| (setting.key, setting.value(self))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_of_every_setting_can_be_set_and_brought_into_effect() {
        for setting in Setting::all() {
            for value in setting.domain.samples() {
                let mut settings = Settings::default();
                settings.set(setting.key, &value).unwrap();
                setting.bring_into_effect(&mut settings);
                assert!(setting.has_effect(&settings), "{}", setting.key);
                assert_eq!(settings.get(setting.key).unwrap(), value);
            }
        }
    }

    #[test]
    fn the_fields_own_words_are_accepted() {
        let aliased = NAIVE.with("occlusion=hiz occluder-batches=3 meshlets=on z-prepass=on").unwrap();
        assert_eq!(
            aliased.changes_from(&NAIVE),
            ["occlusion=pyramid", "waves=3", "clusters=on", "prepass=on"]
        );
    }

    #[test]
    fn the_view_of_clusters_is_culled_on_the_device_for_the_table_as_for_the_frame() {
        let settings = NAIVE.with("view=clusters compaction=off").unwrap();
        let plan = Plan::without_overrides(&settings);
        assert!(plan.culls_on_device && !plan.settings.compaction);
    }

    #[test]
    fn mistakes_get_the_nearest_spelling() {
        let refusal = |key, value| Settings::default().set(key, value).unwrap_err().to_string();
        assert!(refusal("oclusion", "off").contains("did you mean \"occlusion\""));
        assert!(refusal("occlusion", "piramid").contains("did you mean \"pyramid\""));
        assert!(refusal("seed", "-1").contains("0 to 1000000"));
    }

    #[test]
    fn a_lossy_value_counts_only_while_it_has_an_effect() {
        let mut settings = Settings { query_results: QueryResults::LastFrame, ..NAIVE };
        assert!(settings.lossy().is_empty());
        settings.occlusion = Occlusion::Queries;
        assert_eq!(settings.lossy(), ["query-results=last-frame"]);
    }
}
