// Draws the ground's depth, as the sun sees it, into one shadow box.

@group(1) @binding(0) var<uniform> box: vec4u;

@vertex
fn cast_shadow(tile: Instance, @builtin(vertex_index) number: u32) -> @builtin(position) vec4f {
    let at = in_shadow_box(place_vertex(tile, number, SHADOW_STEP).position, box.x);
    // Whatever stands nearer the sun is pressed flat against the box.
    return vec4f(at.xy, max(at.z, 0.0), 1.0);
}
