// Fragments are shaded in 2×2 quads. Lanes that a triangle does not cover run all the same, as helpers.

// How many lanes of this quad are not helpers. Derivatives fetch the others' answers, so flow must be uniform.
float live_lanes() {
    vec2 towards_other = 1.0 - 2.0 * mod(floor(gl_FragCoord.xy), 2.0);
    float own = float(!gl_HelperInvocation);
    float row = 2.0 * own + towards_other.x * dFdxFine(own);
    return clamp(2.0 * row + towards_other.y * dFdyFine(row), 1.0, 4.0);
}
