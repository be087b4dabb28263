//! Settings: reading, writing and explaining them. They are declared in `table.rs`.

mod choices;
mod derived;
mod presets;
mod table;

use serde::ser::{Serialize, Serializer};
use zlab_scenes::{Scene, suggestion};

use crate::value::{Domain, Number, Signed, Value};
pub(crate) use choices::*;
pub use presets::Preset;
pub use table::Settings;
use table::{NAIVE, TABLE};

use crate::scene::Layout;
use crate::{DeviceInfo, Feature};

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

/// One row of the table.
#[derive(Debug)]
pub struct Setting {
    /// The part of the pipeline that it acts on.
    pub group: &'static str,
    pub key: &'static str,
    pub help: &'static str,
    pub domain: Domain,
    get: fn(&Settings) -> String,
    set: fn(&mut Settings, &str) -> Option<()>,
    loss: Loss,
    /// It has an effect only while one of these `key=value` pairs holds, if there are any...
    when: &'static [&'static str],
    /// ...and none of these.
    unless: &'static [&'static str],
    /// Values, and what they need of the device.
    needs: (&'static [&'static str], &'static [Feature]),
    conflicts: &'static [Conflict],
    /// It changes what becomes of the draws, and not which they are.
    is_after_culling: bool,
}

/// A value, the `key=value` pairs that it cannot be used with, and why.
type Conflict = (&'static str, &'static [&'static str], &'static str);

/// The values that change the picture on purpose.
#[derive(Debug)]
enum Loss {
    At(&'static [&'static str]),
    /// Any but the one in `naive`.
    IfChanged,
}

impl Setting {
    const fn new(
        [group, key, help]: [&'static str; 3],
        domain: Domain,
        get: fn(&Settings) -> String,
        set: fn(&mut Settings, &str) -> Option<()>,
    ) -> Self {
        Self {
            group,
            key,
            help,
            domain,
            get,
            set,
            loss: Loss::At(&[]),
            conflicts: &[],
            is_after_culling: false,
            when: &[],
            unless: &[],
            needs: (&[], &[]),
        }
    }

    const fn when(self, when: &'static [&'static str]) -> Self {
        Self { when, ..self }
    }

    const fn unless(self, unless: &'static [&'static str]) -> Self {
        Self { unless, ..self }
    }

    const fn needs(self, values: &'static [&'static str], features: &'static [Feature]) -> Self {
        Self { needs: (values, features), ..self }
    }

    const fn conflicts(self, conflicts: &'static [Conflict]) -> Self {
        Self { conflicts, ..self }
    }

    const fn lossy_at(self, values: &'static [&'static str]) -> Self {
        Self { loss: Loss::At(values), ..self }
    }

    const fn lossy(self) -> Self {
        Self { loss: Loss::IfChanged, ..self }
    }

    const fn after_culling(self) -> Self {
        Self { is_after_culling: true, ..self }
    }

    pub fn all() -> &'static [Self] {
        TABLE
    }

    pub fn named(key: &str) -> Result<&'static Self, SettingError> {
        TABLE.iter().find(|setting| setting.key == key).ok_or_else(|| {
            let hint = suggestion(key, TABLE.iter().map(|setting| setting.key));
            SettingError(format!("there is no setting {key:?} (`zlab info` lists them){hint}"))
        })
    }

    pub fn value(&self, settings: &Settings) -> String {
        (self.get)(settings)
    }

    /// Whether this value changes the picture on purpose.
    pub fn is_lossy_at(&self, value: &str) -> bool {
        match self.loss {
            Loss::At(values) => values.contains(&value),
            Loss::IfChanged => value != self.value(&NAIVE),
        }
    }

    /// Its lossy values in words, if it has any.
    pub fn loss(&self) -> Option<String> {
        match self.loss {
            Loss::At([]) => None,
            Loss::At(values) => Some(values.join(", ")),
            Loss::IfChanged => Some(format!("all but {}", self.value(&NAIVE))),
        }
    }

    /// When it has an effect, in words such as "with order=random", unless that is always.
    pub fn condition(&self) -> Option<String> {
        let clauses = [("with", self.when), ("without", self.unless)];
        let clauses = clauses.iter().filter(|(_, pairs)| !pairs.is_empty());
        let words: Vec<String> =
            clauses.map(|(word, pairs)| format!("{word} {}", pairs.join(" or "))).collect();
        (!words.is_empty()).then(|| words.join(", and "))
    }

    pub fn has_effect(&self, settings: &Settings) -> bool {
        let holds = |pair: &&str| settings.holds(pair);
        (self.when.is_empty() || self.when.iter().any(holds)) && !self.unless.iter().any(holds)
    }

    /// Turns on what this setting depends on, unless it has an effect already.
    pub fn bring_into_effect(&self, settings: &mut Settings) {
        let needed = self.when.first().filter(|_| !self.has_effect(settings));
        if let Some((other, value)) = needed.and_then(|pair| Self::of_pair(pair)) {
            (other.set)(settings, value);
            other.bring_into_effect(settings);
        }
    }

    fn of_pair(pair: &str) -> Option<(&'static Self, &str)> {
        pair.split_once('=').and_then(|(key, value)| Some((Self::named(key).ok()?, value)))
    }
}

impl Settings {
    pub fn get(&self, key: &str) -> Result<String, SettingError> {
        Ok(Setting::named(key)?.value(self))
    }

    /// Letter case and surrounding spaces do not matter.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let setting = Setting::named(&key.trim().to_lowercase())?;
        (setting.set)(self, &value.trim().to_lowercase()).ok_or_else(|| {
            let Setting { key, domain, .. } = setting;
            let hint = if let Domain::Choice(names) = domain {
                suggestion(value, names.iter().copied())
            } else {
                String::new()
            };
            SettingError(format!("{key} cannot be {value:?} (it takes {domain}){hint}"))
        })
    }

    /// With the settings that `scene` asks for, as far as `device` can do them. Also says what was left out.
    pub fn for_scene(&self, scene: &Scene, device: &DeviceInfo) -> (Self, Vec<SettingError>) {
        let (mut settings, mut refusals) = (self.clone(), Vec::new());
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
        for (setting, value) in self.in_effect() {
            let (values, features) = setting.needs;
            let missing = features.iter().find(|&&feature| !device.has(feature));
            if let Some(feature) = missing.filter(|_| values.contains(&value.as_str())) {
                let key = setting.key;
                return Err(SettingError(format!("{key}={value} needs {feature}, which this device lacks")));
            }
            let mut conflicts = setting.conflicts.iter().filter(|(conflicting, ..)| *conflicting == value);
            if let Some((pair, reason)) = conflicts
                .find_map(|(_, pairs, reason)| Some((pairs.iter().find(|pair| self.holds(pair))?, reason)))
            {
                return Err(SettingError(format!(
                    "{}={value} cannot be used with {pair}: {reason}",
                    setting.key
                )));
            }
        }
        Ok(())
    }

    /// The settings that change the picture on purpose, as `key=value`.
    pub fn lossy(&self) -> Vec<String> {
        let lossy = self.in_effect().filter(|(setting, value)| setting.is_lossy_at(value));
        lossy.map(|(setting, value)| format!("{}={value}", setting.key)).collect()
    }

    /// What these settings must draw the same picture as: `naive`, with their lossy choices.
    pub fn reference(&self) -> Self {
        NAIVE.with_lossy_from(self)
    }

    /// These settings, with the choices by which `other` changes the picture.
    pub fn with_lossy_from(&self, other: &Self) -> Self {
        let mut settings = self.clone();
        for (setting, value) in other.in_effect().filter(|(setting, value)| setting.is_lossy_at(value)) {
            (setting.set)(&mut settings, &value);
        }
        settings
    }

    /// The `key=value` pairs that turn `base` into these settings.
    pub fn changes_from(&self, base: &Self) -> Vec<String> {
        let changed = TABLE.iter().filter(|setting| setting.value(self) != setting.value(base));
        changed.map(|setting| format!("{}={}", setting.key, setting.value(self))).collect()
    }

    /// With each `key=value` of a list that spaces or commas separate.
    pub fn with(&self, changes: &str) -> Result<Self, SettingError> {
        let mut settings = self.clone();
        for change in changes.split([' ', ',']).filter(|change| !change.is_empty()) {
            let malformed = || SettingError(format!("{change:?} is not of the form KEY=VALUE"));
            let (key, value) = change.split_once('=').ok_or_else(malformed)?;
            settings.set(key, value)?;
        }
        Ok(settings)
    }

    /// Whether the draws that culling makes for one serve the other.
    pub(crate) fn draws_as(&self, other: &Self) -> bool {
        Layout::of(self) == Layout::of(other)
            && TABLE
                .iter()
                .all(|setting| setting.is_after_culling || setting.value(self) == setting.value(other))
    }

    /// With each setting that has no effect as it is in `naive`, so that equal settings do equal work.
    pub fn effective(&self) -> Self {
        let mut effective = NAIVE;
        for (setting, value) in self.in_effect() {
            (setting.set)(&mut effective, &value);
        }
        effective
    }

    /// Whether a `key=value` pair is set and has an effect.
    fn holds(&self, pair: &str) -> bool {
        Setting::of_pair(pair)
            .is_some_and(|(setting, value)| setting.value(self) == value && setting.has_effect(self))
    }

    fn in_effect(&self) -> impl Iterator<Item = (&'static Setting, String)> {
        let settings = TABLE.iter().filter(|setting| setting.has_effect(self));
        settings.map(|setting| (setting, setting.value(self)))
    }
}

/// The `fast` preset.
impl Default for Settings {
    fn default() -> Self {
        presets::FAST
    }
}

/// As a map of every key to its value, spelt as `--set` takes it.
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
            for pair in
                setting.when.iter().chain(setting.unless).chain(setting.conflicts.iter().flat_map(|it| it.1))
            {
                let (other, value) = Setting::of_pair(pair).unwrap();
                Settings::default().set(other.key, value).unwrap();
            }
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
