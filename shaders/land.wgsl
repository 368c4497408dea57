// The shaded view: one pixel of land or sea, in the light of sun and sky, through the air and the clouds.

// The share of the sky that the deepest valleys lose.
const VALLEY_SHADE = 0.3;
const THROUGH_LEAVES = vec3f(0.2, 0.2, 0.08);
const CURSOR_COLOUR = vec3f(3.0, 2.1, 0.35);
const STREAM_COLOUR = vec3f(0.035, 0.11, 0.14);

fn shade_land(in: Fragment, ground: Ground, pattern: Pattern, sun: vec3f) -> vec3f {
    let cover = cover_at(ground, pattern, in.sunlight.w);
    let broad = normalize(ground.up - ground.gradient);
    let normal = normalize(broad - cover.bumps + broad * dot(cover.bumps, broad));
    let open = (0.5 + 0.5 * dot(normal, ground.up)) * (1.0 - VALLEY_SHADE * ramp(ground.valley, 1.2));
    // What is not sky is sunlit ground.
    let bounce = in.sunlight.rgb * saturate(dot(ground.up, frame.sun.xyz)) * mix(frame.soil.rgb, cover.albedo, 0.5) * (1.05 - open) * 0.9;
    // Bumps cannot catch a sun that the slope itself hides.
    let direct = saturate(dot(normal, frame.sun.xyz)) * saturate(dot(broad, frame.sun.xyz) * 8.0 + 0.3);
    let filtered = (in.sunlight.rgb - sun) * saturate(dot(broad, frame.sun.xyz)) * THROUGH_LEAVES * cover.woods;
    let light = (sun * direct + in.skylight * open * SKY_FILL + bounce + filtered) / PI;
    if LOW_QUALITY || cover.water == 0.0 {
        return mix(cover.albedo, STREAM_COLOUR * 1.5, cover.water) * light;
    }
    let view = normalize(in.position.xyz);
    let rippled = normalize(ground.up + 0.25 * cover.bumps);
    let mirror = fresnel(0.12 - dot(view, rippled));
    let mirrored = sky(normalize(reflect(view, rippled) + 0.25 * ground.up));
    return mix(cover.albedo * light, mix(STREAM_COLOUR * light, mirrored, mirror), cover.water);
}

// A bright ring and a dot, a few pixels wide, in a dark outline that shows them on snow.
fn with_cursor(colour: vec3f, position: vec3f) -> vec3f {
    let up = normalize(from_centre(frame.cursor.xyz));
    let away = position - frame.cursor.xyz;
    let out = length(away - up * dot(away, up));
    let pixels = min(abs(out - frame.cursor.w), out) / clamp(fwidth(out), 1e-4, 0.15 * frame.cursor.w + 1e-4);
    let shown = f32(frame.cursor.w > 0.0 && abs(dot(away, up)) < 4.0 * frame.cursor.w + 10.0);
    return mix(colour * (1.0 - 0.6 * shown * saturate(2.6 - pixels)), CURSOR_COLOUR / frame.sun.w, shown * saturate(1.5 - pixels));
}

fn shade(in: Fragment) -> vec3f {
    let ground = read_ground(in);
    let position = in.position.xyz;
    let finest = finest_octave(ground.pixel_m.y);
    // The shore is one pixel wide, or as wide as the heights' own change across one.
    let spread_m = max(0.7 * fwidth(ground.height), 0.002);
    let land = ramp(ground.height - frame.planet.y, spread_m);
    let pattern = pattern_at(position, select(min(finest, f32(GRAIN + 1u)), finest, ground.height - frame.planet.y > -3.0));

    var sun = in.sunlight.rgb;
    if !LOW_QUALITY {
        sun *= cloud_shadow(position, max(ground.height, 0.0), dot(ground.up, frame.sun.xyz), finest);
        sun *= ground_shadow(position, normalize(ground.up - ground.gradient * land), ground.cell_m);
    }
    var colour = vec3f(0.0);
    if land > 0.0 {
        colour += land * shade_land(in, ground, pattern, sun);
    }
    if land < 1.0 {
        colour += (1.0 - land) * shade_sea(in, ground, pattern, sun, spread_m);
    }
    return with_cursor(colour * saturate(in.through) + in.haze, position);
}

@fragment
fn under_clouds(in: Fragment) -> @location(0) vec4f {
    let rough_haze = Haze(in.haze * 0.5, sqrt(saturate(in.through)));
    return to_screen(with_clouds(shade(in), normalize(in.position.xyz), length(in.position.xyz), rough_haze), in.pixel.xy);
}

// A software adapter pays for a branch whether it is taken or not, so a frame without clouds in front has its own entry.
@fragment
fn in_the_clear(in: Fragment) -> @location(0) vec4f {
    return to_screen(shade(in), in.pixel.xy);
}
