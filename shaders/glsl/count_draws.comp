#version 460
// How many draws emit_draws.comp packs into each batch.
#include "compute.glsl"
#include "offsets.glsl"

layout(push_constant) uniform Push { uint batch_count; };
READ(DrawBatch, batches);
READ(uint, draw_offsets);
WRITE(uint, draw_counts);

void main() {
    if (invocation() >= batch_count) return;
    uvec2 items = uvec2(batches[invocation()].first_candidate, batches[invocation()].end_candidate);
#if PER_CLUSTER
    items = uvec2(first_item(items.x), first_item(items.y));
#endif
    draw_counts[invocation()] = draw_offsets[items.y] - draw_offsets[items.x];
}
