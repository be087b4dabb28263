//! The parameters of built-in scenes, and the parsing of their values.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::BuiltIn;
use crate::suggestion;

/// A whole number that a built-in scene is generated from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// The name before the `=`, as in `city:blocks=4`.
    pub key: &'static str,
    /// A one-line description of what the parameter changes.
    pub help: &'static str,
    /// The value that is used when none is given.
    pub default: u32,
    /// The values that are accepted.
    pub range: RangeInclusive<u32>,
}

/// An unknown key or an unusable value, with what would have been accepted.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ParameterError(String);

/// The values the user chose, each within its parameter's range.
pub(super) struct Arguments(HashMap<&'static str, u32>);

impl Arguments {
    pub fn parse(scene: &BuiltIn, pairs: &[(String, String)]) -> Result<Self, ParameterError> {
        let parse = |(key, text): &(String, String)| {
            let parameter = scene.parameters.iter().find(|parameter| parameter.key == key);
            let parameter = parameter.ok_or_else(|| unknown_key(scene, key))?;
            let value = text.parse().ok().filter(|value| parameter.range.contains(value));
            Ok((parameter.key, value.ok_or_else(|| bad_value(scene, parameter, text))?))
        };
        pairs.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    pub fn get(&self, parameter: &Parameter) -> u32 {
        self.0.get(parameter.key).copied().unwrap_or(parameter.default)
    }
}

fn unknown_key(scene: &BuiltIn, key: &str) -> ParameterError {
    let keys: Vec<&str> = scene.parameters.iter().map(|parameter| parameter.key).collect();
    let name = scene.name;
    let known = keys.join(", ");
    ParameterError(format!(
        "the scene {name} has no parameter {key:?} (it has {known}){}",
        suggestion(key, keys)
    ))
}

fn bad_value(scene: &BuiltIn, parameter: &Parameter, text: &str) -> ParameterError {
    let name = scene.name;
    let key = parameter.key;
    let min = parameter.range.start();
    let max = parameter.range.end();
    ParameterError(format!(
        "`{key}` of the scene `{name}` is a whole number from {min} to {max}, not `{text}`"
    ))
}

#[cfg(test)]
mod tests {
    use crate::{BuiltIn, Scene};

    fn layers(pairs: &[(&str, &str)]) -> Result<Scene, String> {
        let pairs: Vec<_> = pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        BuiltIn::named("layers").unwrap().build(&pairs).map_err(|error| error.to_string())
    }

    #[test]
    fn an_unknown_key_is_answered_with_the_nearest_or_with_all() {
        assert!(layers(&[("cuont", "3")]).unwrap_err().ends_with("did you mean \"count\"?"));
        assert!(layers(&[("thickness", "3")]).unwrap_err().ends_with("(it has count, seed)"));
    }

    #[test]
    fn a_bad_value_is_answered_with_the_range() {
        for value in ["0", "1025", "-1", "2.5", "many", "", "99999999999"] {
            let message = layers(&[("count", value)]).unwrap_err();
            assert!(message.ends_with(&format!("from 1 to 1024, not `{value}`")), "{message}");
        }
    }

    #[test]
    fn the_last_value_of_a_key_wins() {
        assert_eq!(layers(&[("count", "3"), ("count", "5")]).unwrap().objects.len(), 5);
    }
}
