uniform mediump vec2 size;

void main() {
    mediump vec2 at = gl_FragCoord.xy / size;
    gl_FragColor = vec4(at, 0.5 + 0.5 * cos(60.0 * distance(at, vec2(0.5))), 1.0);
}
