// A 16-bit target has no sRGB form, and five linear bits would lose the darks. It is SQRT_ENCODED: it holds square roots.
#if SQRT_ENCODED
vec3 encoded(vec3 color) { return sqrt(color); }
vec3 decoded(vec3 stored) { return stored * stored; }
#else
vec3 encoded(vec3 color) { return color; }
vec3 decoded(vec3 stored) { return stored; }
#endif
