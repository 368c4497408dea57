// Stretches the finished picture over the window.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var filtered: sampler;

@fragment
fn onto_plain(screen: Screen) -> @location(0) vec4f {
    return textureSampleLevel(picture, filtered, screen.at, 0.0);
}

// The picture is already encoded, and this kind of target would encode it again.
@fragment
fn onto_srgb(screen: Screen) -> @location(0) vec4f {
    let encoded = textureSampleLevel(picture, filtered, screen.at, 0.0).rgb;
    return vec4f(select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045)), 1.0);
}
