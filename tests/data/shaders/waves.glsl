uniform mediump vec2 size;

void main() {
    mediump vec2 at = gl_FragCoord.xy / size;
    mediump float crest = fract(8.0 * at.y + 0.4 * sin(12.0 * at.x));
    gl_FragColor = vec4(0.1, 0.3 + 0.4 * crest, 0.6 + 0.4 * crest, 1.0);
}
