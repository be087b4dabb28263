//! Settings: reading, writing and explaining them. They are declared in `table.rs`.

mod presets;
mod table;
mod value;

use serde::ser::{Serialize, Serializer};
use zlab_scenes::suggestion;

pub use presets::Preset;
pub use table::Settings;
pub(crate) use table::*;
pub use value::Domain;
pub(crate) use value::{Number, Value, choice};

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
    lossy: &'static [&'static str],
    /// It has an effect only while this other setting has one of these values.
    condition: Option<(&'static str, &'static [&'static str])>,
    /// Values, and what they need of the device.
    needs: (&'static [&'static str], &'static [Feature]),
}

impl Setting {
    const fn new(
        [group, key, help]: [&'static str; 3],
        domain: Domain,
        get: fn(&Settings) -> String,
        set: fn(&mut Settings, &str) -> Option<()>,
    ) -> Self {
        Self { group, key, help, domain, get, set, lossy: &[], condition: None, needs: (&[], &[]) }
    }

    const fn when(self, key: &'static str, values: &'static [&'static str]) -> Self {
        Self { condition: Some((key, values)), ..self }
    }

    const fn lossy_at(self, lossy: &'static [&'static str]) -> Self {
        Self { lossy, ..self }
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
        self.lossy.contains(&value)
    }

    /// When it has an effect, in words, unless that is always.
    pub fn condition(&self) -> Option<String> {
        self.condition.map(|(key, values)| format!("{key}={}", values.join(" or ")))
    }

    /// The condition that `settings` do not meet, if this setting has no effect under them.
    pub fn unmet_condition(&self, settings: &Settings) -> Option<String> {
        let (parent, values) = self.parent()?;
        match values.contains(&parent.value(settings).as_str()) {
            true => parent.unmet_condition(settings),
            false => self.condition(),
        }
    }

    /// Changes other settings, as little as it can, so that this one has an effect.
    pub fn meet_condition(&self, settings: &mut Settings) {
        let Some((parent, values)) = self.parent() else { return };
        if !values.contains(&parent.value(settings).as_str()) {
            (parent.set)(settings, values[0]);
        }
        parent.meet_condition(settings);
    }

    fn parent(&self) -> Option<(&'static Self, &'static [&'static str])> {
        self.condition.and_then(|(key, values)| Some((Self::named(key).ok()?, values)))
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

    /// Refuses, with the reason, a combination that cannot be drawn on `device`.
    pub fn check(&self, device: &DeviceInfo) -> Result<(), SettingError> {
        for (setting, value) in self.in_effect() {
            let (values, features) = setting.needs;
            let missing = features.iter().find(|&&feature| !device.has(feature));
            if let Some(feature) = missing.filter(|_| values.contains(&value.as_str())) {
                let key = setting.key;
                return Err(SettingError(format!("{key}={value} needs {feature}, which this device lacks")));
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
        let mut reference = NAIVE;
        for (setting, value) in self.in_effect().filter(|(setting, value)| setting.is_lossy_at(value)) {
            (setting.set)(&mut reference, &value);
        }
        reference
    }

    /// The `key=value` pairs that turn `base` into these settings.
    pub fn changes_from(&self, base: &Self) -> Vec<String> {
        let changed = TABLE.iter().filter(|setting| setting.value(self) != setting.value(base));
        changed.map(|setting| format!("{}={}", setting.key, setting.value(self))).collect()
    }

    fn in_effect(&self) -> impl Iterator<Item = (&'static Setting, String)> {
        let settings = TABLE.iter().filter(|setting| setting.unmet_condition(self).is_none());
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
            assert_eq!(setting.parent().is_some(), setting.condition.is_some(), "{}", setting.key);
            for value in setting.domain.samples() {
                let mut settings = NAIVE;
                settings.set(setting.key, &value).unwrap();
                setting.meet_condition(&mut settings);
                assert_eq!(setting.unmet_condition(&settings), None);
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
