// Shared by those who cast shadows and those who receive them.

// A box is this many half widths deep.
const BOX_DEPTH = 8.0;

// From -1 to 1 across, and from 0 to 1 away from the sun.
fn in_shadow_box(position: vec3f, nth: u32) -> vec3f {
    let along = position * mat3x3f(frame.shadow_axes[0].xyz, frame.shadow_axes[1].xyz, frame.shadow_axes[2].xyz);
    let at = (along - frame.shadow_boxes[nth].xyz) * frame.shadow_boxes[nth].w;
    return vec3f(at.xy, 0.5 - at.z / BOX_DEPTH);
}
