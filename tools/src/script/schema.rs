//! What a script holds. `docs/scripts.md` describes it.

use std::collections::BTreeMap;

use serde::Deserialize;
use zlab_scenes::CameraKey;
use zlab_scenes::toml_file::Spanned;

pub const FORMAT: u32 = 1;

type Text = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub title: Option<String>,
    pub scenes: Spanned<Vec<Text>>,
    #[serde(default)]
    pub sizes: Vec<Text>,
    pub sun: Option<[f32; 3]>,
    #[serde(default, rename = "as-is")]
    pub as_is: bool,
    pub warmup: Option<Spanned<usize>>,
    pub frames: Option<Spanned<usize>>,
    pub rounds: Option<Spanned<usize>>,
    #[serde(default)]
    pub view: Vec<Spanned<View>>,
    #[serde(default)]
    pub variant: Vec<Spanned<Variant>>,
    #[serde(default)]
    pub sweep: Vec<Spanned<Sweep>>,
    #[serde(default)]
    pub save: Save,
    #[serde(default)]
    pub expect: Vec<Spanned<Expect>>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    pub name: Option<String>,
    pub camera: Option<Text>,
    pub path: Option<Text>,
    /// One key makes a still view, and more make a path.
    pub keys: Option<Vec<Spanned<CameraKey>>>,
    /// The frames that a path takes.
    pub length: Option<Spanned<usize>>,
    /// Seconds, or a span of them as "0..2", which makes even a still camera a path.
    pub time: Option<Spanned<toml::Value>>,
    pub animation: Option<Text>,
}

impl View {
    pub fn plays(&self) -> bool {
        self.time.is_some() || self.animation.is_some()
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub name: Option<String>,
    pub preset: Option<Text>,
    #[serde(default)]
    pub set: BTreeMap<Text, toml::Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sweep {
    pub setting: Option<Text>,
    pub parameter: Option<Text>,
    pub values: Vec<Spanned<toml::Value>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Save {
    pub frames: Option<Vec<Spanned<usize>>>,
    pub views: Option<Vec<Text>>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Expect {
    pub variant: Text,
    pub same_image_as: Option<Text>,
    pub faster_than: Option<Text>,
    pub by: Option<f64>,
    pub counter: Option<Text>,
    pub min: Option<f64>,
    pub max: Option<f64>,
}
