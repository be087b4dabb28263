//! Parses MTL files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::{Vec2, Vec3};

use super::statement::{Statement, split_word, statements};
use crate::import::error::{Result, malformed};
use crate::import::{Warnings, files, text};
use crate::{Sampler, Wrap};

/// The materials of an OBJ file's MTL files, by name.
pub type Library = HashMap<String, Definition>;

/// A material as its file states it.
#[derive(Default)]
pub struct Definition {
    pub diffuse: Option<Vec3>,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    pub diffuse_map: Option<Map>,
    pub dissolve_map: Option<Map>,
    pub emissive: Option<Vec3>,
    pub emissive_map: Option<Map>,
    pub normal_map: Option<Map>,
    /// Exporters put heights or normals here.
    pub bump_map: Option<Map>,
    pub metallic: Option<f32>,
    pub roughness: Option<f32>,
    /// The keywords of the maps that are not read.
    pub other_maps: Vec<String>,
}

pub struct Map {
    pub path: PathBuf,
    pub scale: Vec2,
    pub offset: Vec2,
    pub sampler: Sampler,
    pub bump_scale: f32,
}

/// Reads the files that the `mtllib` statements name. Whatever cannot be read becomes a warning.
pub fn load(mtllibs: &[&str], folder: &Path, warnings: &mut Warnings) -> Library {
    let mut library = Library::new();
    let mut seen = HashSet::new();
    for name in mtllibs.iter().flat_map(|list| file_names(list)).filter(|&name| seen.insert(name)) {
        if let Err(fault) = add_file(&mut library, name, folder, warnings) {
            warnings.insert(format!("material file {name:?} is skipped: {fault}"));
        }
    }
    library
}

/// Splits an `mtllib` list. Spaces both separate names and occur in them, so only `.mtl` tells where one
/// ends.
fn file_names(list: &str) -> Vec<&str> {
    let mut names = Vec::new();
    let mut start = 0;
    let mut end = 0;
    for word in list.split_inclusive(char::is_whitespace) {
        end += word.len();
        if end == list.len() || unquote(word).to_ascii_lowercase().ends_with(".mtl") {
            names.push(unquote(&list[start..end]));
            start = end;
        }
    }
    names.retain(|name| !name.starts_with("# "));
    names
}

fn unquote(name: &str) -> &str {
    name.trim().trim_matches('"')
}

fn add_file(library: &mut Library, name: &str, folder: &Path, warnings: &mut Warnings) -> Result<()> {
    let path = files::resolve(folder, name)?;
    let bytes = files::read(&path)?;
    let text = text::decode(&bytes, warnings)?;
    let mut current = &mut Definition::default();
    for statement in statements(&text) {
        if statement.keyword() == "newmtl" {
            current = library.entry(statement.name().into()).insert_entry(Definition::default()).into_mut();
        } else if let Err(fault) = current.apply(&statement, files::folder_of(&path)) {
            warnings.insert(format!("line {} of {name:?} is skipped: {fault}", statement.line));
        }
    }
    Ok(())
}

impl Definition {
    fn apply(&mut self, statement: &Statement, folder: &Path) -> Result<()> {
        match &*statement.keyword() {
            "kd" => self.diffuse = Some(fractions(statement)?),
            "d" => self.dissolve = Some(fractions(statement)?.x),
            "tr" => self.transparency = Some(fractions(statement)?.x),
            "map_kd" => self.diffuse_map = Some(Map::parse(statement.name(), folder)?),
            "map_d" => self.dissolve_map = Some(Map::parse(statement.name(), folder)?),
            "ke" => self.emissive = Some(fractions(statement)?),
            "pm" => self.metallic = Some(fractions(statement)?.x),
            "pr" => self.roughness = Some(fractions(statement)?.x),
            "map_ke" => self.emissive_map = Some(Map::parse(statement.name(), folder)?),
            "norm" => self.normal_map = Some(Map::parse(statement.name(), folder)?),
            "map_bump" | "bump" => self.bump_map = Some(Map::parse(statement.name(), folder)?),
            other if other.starts_with("map_") || ["disp", "decal", "refl"].contains(&other) => {
                self.other_maps.push(other.into());
            }
            _ => {}
        }
        Ok(())
    }
}

/// Reads three numbers, or one that stands for all three, and clamps them to 0..=1.
fn fractions(statement: &Statement) -> Result<Vec3> {
    let values = match statement.numbers::<f32, 3>(1)? {
        ([all, ..], 1) => Vec3::splat(all),
        (each, 3) => Vec3::from_array(each),
        _ => return Err(malformed!("it needs one number or three")),
    };
    if values.is_finite() {
        Ok(values.clamp(Vec3::ZERO, Vec3::ONE))
    } else {
        Err(malformed!("it is not finite"))
    }
}

impl Map {
    /// Reads options for as long as there are any. The rest is the file's name.
    fn parse(mut rest: &str, folder: &Path) -> Result<Self> {
        let mut scale = Vec2::ONE;
        let mut offset = Vec2::ZERO;
        let mut sampler = Sampler::default();
        let mut bump_scale = 1.0;
        loop {
            let (option, mut after) = split_word(rest);
            match option {
                "-s" => scale = take_vector(&mut after, 1.0),
                "-o" => offset = take_vector(&mut after, 0.0),
                "-t" | "-mm" => _ = take_vector(&mut after, 0.0),
                "-clamp" | "-blendu" | "-blendv" | "-bm" | "-boost" | "-cc" | "-colorspace" | "-imfchan"
                | "-texres" | "-type" => {
                    let (value, after_value) = split_word(after);
                    after = after_value;
                    if (option, value) == ("-clamp", "on") {
                        sampler.wrap = [Wrap::Clamp; 2];
                    } else if option == "-bm" {
                        bump_scale =
                            value.parse().ok().filter(|scale: &f32| scale.abs() < 1e4).unwrap_or(1.0);
                    }
                }
                _ => {
                    return Ok(Self {
                        path: files::resolve(folder, unquote(rest))?,
                        scale,
                        offset,
                        sampler,
                        bump_scale,
                    });
                }
            }
            rest = after;
        }
    }
}

/// Takes up to three numbers off `rest`, and returns the first two.
fn take_vector(rest: &mut &str, default: f32) -> Vec2 {
    let mut vector = [default; 3];
    for value in &mut vector {
        let (word, after) = split_word(rest);
        let Ok(number) = word.parse() else { break };
        *value = number;
        *rest = after;
    }
    Vec2::from_slice(&vector)
}
