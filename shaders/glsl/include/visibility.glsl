// The visibility bits that both occlusion methods write, and that culling turns into draws.
//
// Every word holds the number of the frame that wrote it, so a result expires by itself when its object
// leaves the frustum, and nothing is ever cleared.
#include "common.glsl"

// Per object: the results of even and of odd frames, then a word for each use of `is_first_to_count`.
WRITE(uint, visibility);

const uint AFTER_CLUSTERS = 2, AFTER_TRIANGLES = 3;

uint stamp(uint frame, bool flag) {
    return frame << 1 | uint(flag);
}

void record_visibility(uint object, bool visible) {
    visibility[4 * object + (view.frame & 1)] = stamp(view.frame, visible);
}

// False for either value of `visible` if the object was not tested in that frame.
bool was_found(uint object, uint frame, bool visible) {
    return visibility[4 * object + (frame & 1)] == stamp(frame, visible);
}

// Blended surfaces hide nothing, so there is no use in drawing them early.
bool is_drawn_early(Candidate candidate) {
    return (candidate.flags & FLAG_BLENDED) == 0 && was_found(candidate.object, view.frame - 1, true);
}

// True once per object and frame, however many parts of it ask, in either phase.
bool is_first_to_count(uint object, uint use) {
    return atomicExchange(visibility[4 * object + use], view.frame) != view.frame;
}
