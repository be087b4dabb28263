//! Scenes that are generated from a few numbers and need no files. Each is a module and a row of [`ALL`].

mod city;
mod craft;
mod layers;
mod parameter;
mod terrain;

use parameter::Arguments;
pub use parameter::{Parameter, ParameterError};

use crate::Scene;

static ALL: &[BuiltIn] = &[
    BuiltIn {
        name: "city",
        summary: "Streets, parks and towers, where a few near buildings hide thousands of objects",
        parameters: &[city::SEED, city::BLOCKS],
        generate: city::generate,
    },
    BuiltIn {
        name: "layers",
        summary: "Quads that each cover the view, back to front, so that depth complexity is known",
        parameters: &[layers::COUNT, layers::SEED],
        generate: layers::generate,
    },
    BuiltIn {
        name: "terrain",
        summary: "Mountains around a lake, tessellated and displaced, with ridges that hide others",
        parameters: &[terrain::SEED, terrain::CELLS],
        generate: terrain::generate,
    },
];

/// A scene generator. The same parameters always give the same scene.
#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    generate: fn(&Arguments) -> Scene,
}

impl BuiltIn {
    /// The default scene comes first.
    pub fn all() -> &'static [BuiltIn] {
        ALL
    }

    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        ALL.iter().find(|scene| scene.name == name)
    }

    /// Takes keys and values as the user typed them. The last value of a repeated key wins.
    pub fn build(&self, parameters: &[(String, String)]) -> Result<Scene, ParameterError> {
        let arguments = Arguments::parse(self, parameters)?;
        Ok(Scene { name: self.name.into(), ..(self.generate)(&arguments) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub fn build(name: &str, parameters: &[(&str, u32)]) -> Scene {
        let parameters: Vec<_> =
            parameters.iter().map(|&(key, value)| (key.into(), value.to_string())).collect();
        BuiltIn::named(name).unwrap().build(&parameters).unwrap()
    }

    #[test]
    fn every_scene_is_valid_and_has_its_name() {
        for built_in in BuiltIn::all() {
            let scene = build(built_in.name, &[]);
            scene.validate().unwrap();
            assert_eq!(scene.name, built_in.name);
        }
    }

    #[test]
    fn the_seed_alone_decides_the_scene() {
        for BuiltIn { name, .. } in BuiltIn::all() {
            let [first, again, other] = [7, 7, 8].map(|seed| build(name, &[("seed", seed)]));
            assert!(first == again, "{name} does not repeat");
            assert!(first != other, "{name} ignores its seed");
        }
    }

    #[test]
    fn triangles_are_no_slivers_and_wind_as_their_normals_say() {
        for BuiltIn { name, .. } in BuiltIn::all() {
            for (index, mesh) in build(name, &[]).meshes.iter().enumerate() {
                for corners in mesh.indices.chunks(3) {
                    let [a, b, c] = [0, 1, 2].map(|corner| mesh.positions[corners[corner] as usize]);
                    let area = (b - a).cross(c - a);
                    let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
                    assert!(area.length() * 250.0 > longest * longest, "{name} {index}: sliver {a} {b} {c}");
                    for normal in corners.iter().map(|&corner| mesh.normals[corner as usize]) {
                        assert!(
                            normal.is_normalized() && normal.dot(area) > 0.0,
                            "{name} {index}: {a} {b} {c}"
                        );
                    }
                }
            }
        }
    }
}
