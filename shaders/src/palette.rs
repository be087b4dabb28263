//! The colours of the views, in sRGB, for shaders and legends alike. Colour-blind readers can tell them apart.

/// Amounts run from low to high through eight steps of van der Walt and Smith's viridis.
pub const RAMP: [[u8; 3]; 8] = [
    [68, 1, 84],
    [70, 50, 126],
    [54, 92, 141],
    [39, 127, 142],
    [31, 161, 135],
    [74, 193, 109],
    [160, 218, 57],
    [253, 231, 37],
];

/// Kinds of thing get Okabe and Ito's colours, with grey for their black, and two more.
pub const KINDS: [[u8; 3]; 10] = [
    [86, 180, 233],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [0, 114, 178],
    [213, 94, 0],
    [240, 228, 66],
    [153, 153, 153],
    [90, 60, 130],
    [170, 30, 60],
];

/// The text of `palette.glsl`, in linear light.
pub(crate) fn glsl() -> String {
    let array = |name: &str, colors: &[[u8; 3]]| {
        let color =
            |[r, g, b]: &[u8; 3]| format!("pow((vec3({r}, {g}, {b}) / 255.0 + 0.055) / 1.055, vec3(2.4))");
        format!("const vec3 {name}[] = {{{}}};\n", Vec::from_iter(colors.iter().map(color)).join(", "))
    };
    array("RAMP", &RAMP) + &array("KINDS", &KINDS)
}
