//! Testing, applying and wording the conditions of the settings table.

use std::fmt;

use super::table::{Is, Settings};

impl Is {
    /// Whether the setting has this value, and has an effect.
    pub fn holds(self, settings: &Settings) -> bool {
        self.first_that_holds(settings).is_some()
    }

    /// The first of the alternatives that holds.
    pub(super) fn first_that_holds(self, settings: &Settings) -> Option<Self> {
        match self {
            Self::any(alternatives) => alternatives.iter().find_map(|it| it.first_that_holds(settings)),
            single => (single.is_set(settings) && single.has_effect(settings)).then_some(single),
        }
    }

    /// Whether the setting that this speaks of has an effect, whatever its value.
    pub(super) fn has_effect(self, settings: &Settings) -> bool {
        self.setting().is_some_and(|setting| setting.has_effect(settings))
    }

    /// The single values that would each make this hold.
    pub(super) fn alternatives(self) -> Vec<Self> {
        match self {
            Self::any(alternatives) => alternatives.iter().flat_map(|it| it.alternatives()).collect(),
            single => vec![single],
        }
    }

    /// The value of a single condition, as `--set` takes it.
    pub(super) fn spelling(self) -> String {
        let mut settings = Settings::default();
        self.apply(&mut settings);
        self.setting().map(|setting| setting.value(&settings)).unwrap_or_default()
    }
}

impl fmt::Display for Is {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let pair = |it: Self| Some(format!("{}={}", it.setting()?.key, it.spelling()));
        f.pad(&Vec::from_iter(self.alternatives().into_iter().filter_map(pair)).join(" or "))
    }
}
