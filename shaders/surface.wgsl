// Carries a tile from its vertices to each pixel's height and normal.

@group(2) @binding(4) var climate: texture_2d<f32>;
@group(3) @binding(0) var page: texture_2d<f32>;

struct Fragment {
    @builtin(position) pixel: vec4f,
    // In w: the morph.
    @location(0) position: vec4f,
    // Within the tile, and within the triangle of a binary triangle tree.
    @location(1) within: vec4f,
    // What a slope of 1 along each of the face's axes adds to the ground's gradient.
    @location(2) across: vec3f,
    @location(3) down: vec3f,
    // In w: the moisture.
    @location(4) sunlight: vec4f,
    @location(5) skylight: vec3f,
    @location(6) haze: vec3f,
    @location(7) through: vec3f,
    // The block's first texel in its page, the cells' width and the level.
    @location(8) @interpolate(flat, either) block: vec4f,
    @location(9) @interpolate(flat, either) code: vec3f,
}

fn light_vertex(tile: Instance, vertex: Vertex, corner: vec2f) -> Fragment {
    let p = vertex.on_cube;
    let reach = length(p);
    let up = vertex.face * (p / reach);
    // The gradients of the two face angles over the unit sphere.
    let across = vertex.face * vec3f(-p.y, 1.0, 0.0) * (reach / (1.0 + p.y * p.y));
    let down = vertex.face * vec3f(-p.z, 0.0, 1.0) * (reach / (1.0 + p.z * p.z));

    let altitude = length(from_centre(vertex.position)) - radius();
    let sun_cosine = dot(up, frame.sun.xyz);
    let haze = haze_to(vertex.position, AIR_STEPS, LOW_GLARE);
    // Straight down from orbit the haze is thinned, as photographs of Earth are graded.
    let graded = 1.0 - 0.36 * saturate(-dot(up, normalize(vertex.position))) * saturate(frame.eye.w / 60e3);
    let on_map = vec2f(atan2(up.y, up.x + 1e-12) / (2.0 * PI) + 0.5, clamp(acos(clamp(up.z, -1.0, 1.0)) / PI, 0.01, 0.99));
    let moisture = textureSampleLevel(climate, repeated, on_map, 0.0).x;
    let place = tile.numbers.x >> 16u;
    let block = vec2f(vec2u(place % PAGE_COLUMNS, place / PAGE_COLUMNS) * vec2u(BLOCK_WIDTH, BLOCK_HEIGHT));
    return Fragment(
        to_clip(vertex.position),
        vec4f(vertex.position, vertex.morph),
        vec4f(vertex.within, corner),
        across,
        down,
        vec4f(sunlight(altitude, sun_cosine), moisture),
        skylight(altitude, sun_cosine) + NIGHT_LIGHT,
        haze.light * graded,
        haze.through,
        vec4f(block, tile.place.w, tile.code.w),
        tile.code.xyz,
    );
}

@vertex
fn strips(tile: Instance, @builtin(vertex_index) number: u32) -> Fragment {
    return light_vertex(tile, place_vertex(tile, number, frame.numbers.y), vec2f(-1.0));
}

@vertex
fn bintree(tile: Instance, @builtin(vertex_index) index: u32) -> Fragment {
    let corner = vec2f(vec2u(index % 3u) == vec2u(0u, 1u));
    return light_vertex(tile, place_vertex(tile, bundle_vertex(tile, index), 1u), corner);
}

struct Ground {
    up: vec3f,
    // The rise for each metre, as a level vector.
    gradient: vec3f,
    height: f32,
    // Positive in valleys and negative on ridges.
    valley: f32,
    // The width of the cells that were read.
    cell_m: f32,
    // The pixel's width on the ground: across the line of sight, and on average.
    pixel_m: vec2f,
}

// The two slopes, the height and the valley field.
fn decode(in: Fragment, texel: vec2f) -> vec4f {
    let bytes = textureSampleLevel(page, clamped, (in.block.xy + texel + 0.5) / vec2f(textureDimensions(page)), 0.0) * 255.0;
    let squeezed = vec3f((bytes.xy - 128.0) / 127.0, in.code.y + bytes.z * in.code.z);
    let knees = vec3f(SLOPE_KNEE, SLOPE_KNEE, in.code.x);
    return vec4f(knees * squeezed / max(1.0 - abs(squeezed), vec3f(0.004)), (bytes.w - 128.0) / 127.0 * VALLEY_RANGE);
}

fn morphed(in: Fragment, within: vec2f, morph: f32) -> vec4f {
    let at = saturate(within) * TILE;
    return mix(decode(in, at), decode(in, 0.5 * at + vec2f(TILE + 1.0, 0.0)), morph);
}

fn read_ground(in: Fragment) -> Ground {
    let steps = mat2x2f(dpdx(in.within.xy), dpdy(in.within.xy));
    let long = select(steps[1], steps[0], dot(steps[0], steps[0]) > dot(steps[1], steps[1]));
    let cells = length(long) * TILE;
    let morph = saturate(in.position.w);
    var texel = morphed(in, in.within.xy, morph);
    // Ground that is seen at a slant packs several cells into a pixel, which would sparkle.
    if !LOW_QUALITY && cells > 1.0 {
        let others = morphed(in, in.within.xy - long * 0.35, morph) + morphed(in, in.within.xy + long * 0.35, morph);
        texel = mix(texel, others * 0.5, saturate(cells - 1.0) * 0.67);
    }
    let narrow = length(in.position.xyz) * frame.forward.w;
    let pixel_m = vec2f(narrow, sqrt(narrow * clamp(cells * in.block.z, narrow, 30.0 * narrow)));
    let gradient = in.across * texel.x + in.down * texel.y;
    return Ground(normalize(from_centre(in.position.xyz)), gradient, texel.z, texel.w, in.block.z * (1.0 + morph), pixel_m);
}
