// Tints a picture like an old photograph.
float grey = dot(cogl_color_out.rgb, vec3(0.299, 0.587, 0.114));
cogl_color_out.rgb = min(grey * vec3(1.2, 1.0, 0.75), cogl_color_out.a);
