#version 460
// Marks the clusters that begin a draw. emit_draws.comp extends each over those that continue it.
#include "compute.glsl"
#include "merging.glsl"

READ(DispatchSize, dispatch_sizes);
WRITE(uint, counts);

void main() {
    uint item = invocation();
    if (item < dispatch_sizes[0].count) counts[item] = uint(kept[item] != 0 && !continues_draw(item));
}
