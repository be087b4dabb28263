#version 460
// One pass of a merge sort of unique 64-bit keys. Each finds its own place, by counting the smaller keys in the
// runs beside its own, so no invocation waits for another and the number of keys need not be known beforehand.
#include "compute.glsl"

layout(push_constant) uniform Push { uint run_length; };
READ(DispatchSize, dispatch_sizes);
READ(uvec2, keys);
WRITE(uvec2, merged);

// The first place from `low` to `high` that does not hold a smaller key.
uint lower_bound(uvec2 key, uint low, uint high) {
    while (low < high) {
        uint middle = (low + high) / 2;
        uvec2 other = keys[middle];
        if (other.x < key.x || other.x == key.x && other.y < key.y) low = middle + 1;
        else high = middle;
    }
    return low;
}

void main() {
    uint item = invocation(), count = dispatch_sizes[0].count;
    if (item >= count) return;
    uvec2 key = keys[item];
    uint own_run = item / run_length, first = own_run / MERGED_RUNS * MERGED_RUNS * run_length;
    uint place = first + item % run_length;
    for (uint start = first; start < min(first + MERGED_RUNS * run_length, count); start += run_length) {
        if (start != own_run * run_length) place += lower_bound(key, start, min(start + run_length, count)) - start;
    }
    merged[place] = key;
}
