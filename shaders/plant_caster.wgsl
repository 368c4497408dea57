// Draws plants' cards, turned to the sun, into one shadow box.

const PLANTS = 2u;

@group(1) @binding(0) var<uniform> box: vec4u;

struct Caster {
    @builtin(position) pixel: vec4f,
    // In w: what is left of it towards the end of the shadows' range.
    @location(0) texel: vec4f,
}

@vertex
fn turn_to_sun(run: Run, @builtin(vertex_index) vertex: u32) -> Caster {
    var plant = plant_in(run, vertex / 4u);
    let left = saturate(2.5 * (1.0 - length(plant.root) / woods.ranges.z));
    plant.size *= sqrt(left);
    let placed = card(plant, frame.sun.xyz, corner_of(vertex), luck(plant.traits) < 0.5);
    let at = in_shadow_box(placed.position, box.x);
    return Caster(vec4f(at.xy, max(at.z, 0.0), 1.0), vec4f(placed.texel, left));
}

@fragment
fn cut_out(in: Caster) {
    if between_views(photographs, in.texel.xyz).a < 0.45 {
        discard;
    }
}
