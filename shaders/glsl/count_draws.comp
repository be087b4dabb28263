#version 460
// How many draws emit_draws.comp packs into each batch.
#include "compute.glsl"
#include "offsets.glsl"

layout(push_constant) uniform Push { uint batch_count; uint opaque_passes; };
READ(DrawBatch, batches);
READ(Candidate, candidates);
READ(uint, draw_offsets);
WRITE(uint, draw_counts);
WRITE(DeviceCounters, counters);

void main() {
    if (invocation() >= batch_count) return;
    uvec2 items = uvec2(batches[invocation()].first_candidate, batches[invocation()].end_candidate);
    bool is_blended = (candidates[items.x].flags & FLAG_BLENDED) != 0;
#if PER_CLUSTER
    items = uvec2(first_item(items.x), first_item(items.y));
#endif
    uint draws = draw_offsets[items.y] - draw_offsets[items.x];
    draw_counts[invocation()] = draws;
    if (draws != 0) atomicAdd(counters[0].draw_slots, is_blended ? draws : opaque_passes * draws);
}
