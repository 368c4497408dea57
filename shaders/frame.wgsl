// What every pass knows. Positions are metres from the camera, along the planet's axes, unless a name says otherwise.

struct Frame {
    // The picture's axes. In w: half its width and half its height one unit ahead, and the angle of one pixel.
    right: vec4f,
    up: vec4f,
    forward: vec4f,
    // Away from the planet's centre, and the height above the sea.
    eye: vec4f,
    // Where detail is finest, and the seconds that move the waves.
    focus: vec4f,
    // Towards the sun, and the exposure.
    sun: vec4f,
    // The centre of a ring on the ground, and its radius, or 0 if there is none.
    cursor: vec4f,
    // The radius, the height of the sea or far below any ground, the warmth in degrees and the rain.
    planet: vec4f,
    // Scattering for each metre at sea level. In w: the air's thickness, and the cloud cover.
    rayleigh: vec4f,
    mie: vec4f,
    rock: vec4f,
    soil: vec4f,
    sand: vec4f,
    grass: vec4f,
    forest: vec4f,
    snow: vec4f,
    water: vec4f,
    // Across the light twice, and towards the sun.
    shadow_axes: array<vec4f, 3>,
    // Each box's centre along those axes, and one over its half width, or 0 if there is no such box.
    shadow_boxes: array<vec4f, SHADOW_BOXES>,
    // For each octave, three rows that take a position into the noise texture.
    octaves: array<vec4f, 3 * OCTAVES>,
    // The view's number, and the vertices that the mesh steps over.
    numbers: vec4u,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var clamped: sampler;

const PI = 3.14159265;

fn radius() -> f32 {
    return frame.planet.x;
}

fn from_centre(position: vec3f) -> vec3f {
    return frame.eye.xyz * (radius() + frame.eye.w) + position;
}

// Depth is reversed and has no far plane.
fn to_clip(position: vec3f) -> vec4f {
    let across = dot(position, frame.right.xyz) / frame.right.w;
    return vec4f(across, dot(position, frame.up.xyz) / frame.up.w, NEAR_M, dot(position, frame.forward.xyz));
}

fn luminance(colour: vec3f) -> f32 {
    return dot(colour, vec3f(0.2126, 0.7152, 0.0722));
}

// From 0 to 1 as `value` passes zero, over `width` on either side.
fn ramp(value: f32, width: f32) -> f32 {
    return smoothstep(-1.0, 1.0, value / width);
}
