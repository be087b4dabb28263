//! Scenes that are generated from a few numbers and need no files. Each is a module and a row of [`ALL`].

mod city;
mod gallery;
mod layers;
mod mystery;
mod parameter;
mod procedural;
mod rooms;
mod stress;
mod terrain;

use parameter::Arguments;
pub use parameter::{Parameter, ParameterError};

use crate::Scene;

static ALL: &[BuiltIn] = &[
    BuiltIn {
        name: "city",
        summary: "Streets, parks and towers, where a few near buildings hide thousands of objects",
        parameters: &[city::SEED, city::BLOCKS, city::CARS, city::PEOPLE],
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
    BuiltIn {
        name: "mystery",
        summary: "A plain picture that is slow for a reason which the seed chooses",
        parameters: &[mystery::SEED, stress::LOAD],
        generate: mystery::generate,
    },
    BuiltIn {
        name: "gallery",
        summary: "A room with one faulty asset of each kind, beside sound look-alikes",
        parameters: &[gallery::FAULTS],
        generate: gallery::generate,
    },
    BuiltIn {
        name: "rooms",
        summary: "A level of closed rooms with no camera, of which one is costly",
        parameters: &[rooms::SEED, rooms::STOREYS],
        generate: rooms::generate,
    },
    stress("stress-submission", "Thousands of draw calls of one triangle each", stress::submission),
    stress("stress-vertex-fetch", "Wide vertices, fetched in random order", stress::vertex_fetch),
    stress("stress-vertex-shading", "A long vertex shader", stress::vertex_shading),
    stress("stress-triangle-setup", "Many small triangles that face the camera", stress::triangle_setup),
    stress("stress-fragment-shading", "A long fragment shader", stress::fragment_shading),
    stress("stress-texture", "A large texture, filtered anisotropically", stress::texture),
    stress("stress-framebuffer", "Layers blended into a float target", stress::framebuffer),
];

const fn stress(name: &'static str, summary: &'static str, generate: fn(&Arguments) -> Scene) -> BuiltIn {
    BuiltIn { name, summary, parameters: &[stress::LOAD], generate }
}

/// A scene generator. The same parameters always give the same scene.
#[derive(Debug)]
pub struct BuiltIn {
    /// The name that [`open`](crate::open) and the command line know the scene by.
    pub name: &'static str,
    /// A one-line description for lists of scenes.
    pub summary: &'static str,
    /// The parameters that [`BuiltIn::build`] accepts.
    pub parameters: &'static [Parameter],
    generate: fn(&Arguments) -> Scene,
}

impl BuiltIn {
    /// Returns every built-in scene, with the default one first.
    pub fn all() -> &'static [BuiltIn] {
        ALL
    }

    /// Returns the built-in scene with exactly this name, if there is one.
    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        ALL.iter().find(|scene| scene.name == name)
    }

    /// Generates the scene from keys and values as the user typed them. The last value of a repeated key
    /// wins, and an unknown key or a value out of range is an error.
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
        for BuiltIn { name, .. } in ALL.iter().filter(|it| it.parameters.iter().any(|it| it.key == "seed")) {
            let [first, again, other] = [7, 7, 8].map(|seed| build(name, &[("seed", seed)]));
            assert!(first == again, "{name} does not repeat");
            assert!(first != other, "{name} ignores its seed");
        }
    }

    #[test]
    fn triangles_are_no_slivers_and_wind_as_their_normals_say() {
        for BuiltIn { name, .. } in ALL.iter().filter(|scene| scene.name != "stress-vertex-fetch") {
            for (index, mesh) in build(name, &[]).meshes.iter().enumerate() {
                for corners in mesh.indices.chunks(3) {
                    let [a, b, c] = [0, 1, 2].map(|corner| mesh.positions[corners[corner] as usize]);
                    let area = (b - a).cross(c - a);
                    let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
                    assert!(area.length() * 250.0 > longest * longest, "{name} {index}: sliver {a} {b} {c}");
                    for normal in corners.iter().map(|&corner| mesh.normals[corner as usize]) {
                        // On a sharp ridge, the terrain's smooth normal belongs to neither side.
                        let facing = if mesh.relief.is_some() { normal.y * area.y } else { normal.dot(area) };
                        assert!(normal.is_normalized() && facing > 0.0, "{name} {index}: {a} {b} {c}");
                    }
                }
            }
        }
    }
}
