//! The naming conventions of Unreal, Godot and Unity.

/// Unreal's prefixes for a convex hull, a box, a sphere and a capsule.
const UNREAL_COLLIDERS: [&str; 4] = ["UCX_", "UBX_", "USP_", "UCP_"];

/// Whether an engine makes a collider of a mesh with this name, and does not draw it.
pub fn is_collider(name: &str) -> bool {
    let without_namespace = name.rsplit(':').next().unwrap_or(name);
    UNREAL_COLLIDERS.iter().any(|prefix| without_namespace.starts_with(prefix))
        || has_godot_hint(name, "colonly")
        || has_godot_hint(name, "convcolonly")
}

/// Returns whether an engine uses a mesh with this name for collisions, navigation or occlusion, drawn or not.
pub fn serves_the_engine(name: &str) -> bool {
    let is_also_drawn = ["col", "convcol", "occ", "rigid"].iter().any(|hint| has_godot_hint(name, hint));
    is_also_drawn || is_collider(name) || is_helper(name)
}

/// Whether Godot makes a navigation mesh or an occluder of it. Neither is drawn, and neither stops a player.
pub fn is_helper(name: &str) -> bool {
    has_godot_hint(name, "navmesh") || has_godot_hint(name, "occonly")
}

/// Whether Godot leaves out a node with this name, and all its descendants.
pub fn is_not_imported(name: &str) -> bool {
    has_godot_hint(name, "noimp")
}

/// Godot takes a hint in any case: after `$` anywhere, or after `-` or `_` at the end, before the number of a copy.
fn has_godot_hint(name: &str, hint: &str) -> bool {
    let is_hint = |word: &[u8]| word.eq_ignore_ascii_case(hint.as_bytes());
    let name = name.trim_end_matches(|it: char| it.is_ascii_digit() || " ._".contains(it));
    let is_at_end = name.rsplit_once(['-', '_']).is_some_and(|(_, last)| is_hint(last.as_bytes()));
    is_at_end || name.split('$').skip(1).any(|rest| rest.as_bytes().get(..hint.len()).is_some_and(is_hint))
}

/// Splits a name such as `Rock_LOD1.002` into the model's name, in lower case, and the level.
pub fn level_of_detail(name: &str) -> Option<(String, u32)> {
    let name = name.to_ascii_lowercase();
    let (model, rest) = name.rsplit_once("_lod")?;
    let number = rest.split(|it: char| !it.is_alphanumeric()).next()?;
    Some((model.into(), number.parse().ok()?))
}

/// The name as [`level_of_detail`] would give it, if it had no level: without Blender's number of a copy.
pub fn model(name: &str) -> String {
    let without_number = name.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok());
    without_number.map_or(name, |(model, _)| model).to_ascii_lowercase()
}

/// Whether a name speaks of the sky, and not of a skylight or a skyscraper.
pub fn is_sky(name: &str) -> bool {
    const OTHER_THINGS: [&str; 5] = ["light", "scraper", "line", "bridge", "walk"];
    let name = name.to_ascii_lowercase();
    name.split("sky").skip(1).any(|rest| !OTHER_THINGS.iter().any(|other| rest.starts_with(other)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conventions_are_told_from_names_that_only_look_like_them() {
        for name in ["UCX_Table_01", "kit:UBX_Wall", "wall-colonly", "Wall_ConvColOnly.003", "a$colonly b"] {
            assert!(is_collider(name), "{name}");
        }
        // Godot draws a mesh that ends in -col or -occ, besides making a shape of it.
        for name in ["wall-col", "wall-occ", "colonly", "wall-colonly-old", "usp_grip", "MUCX_1"] {
            assert!(!is_collider(name) && !is_helper(name), "{name}");
        }
        assert_eq!(level_of_detail("Rock_LOD12.001"), Some(("rock".into(), 12)));
        assert_eq!(["Ski_Lodge", "Rock_LOD", "Rock_LOD1a"].map(level_of_detail), [None, None, None]);
        assert!(is_sky("SM_SkySphere") && !is_sky("Skyscraper 2"));
    }
}
