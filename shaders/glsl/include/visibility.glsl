// The visibility bits that both occlusion methods write, and that culling turns into draws.
//
// An object has a word for even frames and one for odd frames. Each holds the frame's number above the
// bit, so a result expires by itself when its object leaves the frustum, and nothing is ever cleared.
#include "common.glsl"

WRITE(uint, visibility);

uint stamp(uint frame, bool visible) {
    return frame << 1 | uint(visible);
}

void record_visibility(uint object, bool visible) {
    visibility[2 * object + (view.frame & 1)] = stamp(view.frame, visible);
}

// False for either value of `visible` if the object was not tested in that frame.
bool was_found(uint object, uint frame, bool visible) {
    return visibility[2 * object + (frame & 1)] == stamp(frame, visible);
}
