//! The kinds of value that a setting can hold, and their spelling.

use std::fmt;

/// The values that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Either `on` or `off`.
    Switch,
    /// One of these names.
    Choice(&'static [&'static str]),
    /// Whole numbers, both ends included.
    Range(i32, i32),
}

impl Domain {
    /// Every value, or the two ends of a range.
    pub fn samples(self) -> Vec<String> {
        match self {
            Self::Switch => vec!["on".into(), "off".into()],
            Self::Choice(names) => names.iter().map(ToString::to_string).collect(),
            Self::Range(min, max) => vec![min.to_string(), max.to_string()],
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let separator = if matches!(self, Self::Range(..)) { " to " } else { ", " };
        f.pad(&self.samples().join(separator))
    }
}

pub(crate) trait Value: Sized {
    const DOMAIN: Domain;
    fn parse(text: &str) -> Option<Self>;
    fn spell(&self) -> String;
}

impl Value for bool {
    const DOMAIN: Domain = Domain::Switch;

    fn parse(text: &str) -> Option<Self> {
        match text {
            "on" | "true" | "yes" | "1" => Some(true),
            "off" | "false" | "no" | "0" => Some(false),
            _ => None,
        }
    }

    fn spell(&self) -> String {
        if *self { "on" } else { "off" }.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number<const MIN: u32, const MAX: u32>(pub u32);

impl<const MIN: u32, const MAX: u32> Value for Number<MIN, MAX> {
    const DOMAIN: Domain = Domain::Range(MIN as i32, MAX as i32);

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|number| (MIN..=MAX).contains(number)).map(Self)
    }

    fn spell(&self) -> String {
        self.0.to_string()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signed<const MIN: i32, const MAX: i32>(pub i32);

impl<const MIN: i32, const MAX: i32> Value for Signed<MIN, MAX> {
    const DOMAIN: Domain = Domain::Range(MIN, MAX);

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok().filter(|number| (MIN..=MAX).contains(number)).map(Self)
    }

    fn spell(&self) -> String {
        self.0.to_string()
    }
}

/// Declares an enum whose variants users spell by name. Further names after a `|` are accepted, and never shown.
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal $(| $alias:literal)*,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
        $vis enum $name { $($(#[$doc])* #[serde(rename = $text)] $variant,)* }

        impl $crate::value::Value for $name {
            const DOMAIN: $crate::value::Domain = $crate::value::Domain::Choice(&[$($text),*]);

            fn parse(text: &str) -> Option<Self> {
                match text { $($text $(| $alias)* => Some(Self::$variant),)* _ => None }
            }

            fn spell(&self) -> String {
                self.to_string()
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $text,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> std::result::Result<Self, String> {
                use $crate::value::Value;
                Self::parse(text).ok_or_else(|| format!("the choices are {}", Self::DOMAIN))
            }
        }
    };
}

pub(crate) use choice;
