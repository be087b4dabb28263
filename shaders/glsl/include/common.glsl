#include "shared.glsl"

// A pass binds a buffer by the name given here.
#define READ(Type, name) layout(std430) restrict readonly buffer name##_block { Type name[]; }
#define WRITE(Type, name) layout(std430) restrict buffer name##_block { Type name[]; }
#define UNIFORM(Type, name) layout(std140) uniform name##_block { Type name; }

UNIFORM(View, view);
