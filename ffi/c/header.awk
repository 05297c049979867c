# Turns the sorted declarations that the Rust source recorded into C. Each starts with its rank.
/^5/ {
    print "struct _CoglGLES2Vtable {"
    for (i = 2; i <= NF; i++) print "  PFN" toupper($i) "PROC " $i ";"
    print "};"
    next
}

{
    line = substr($0, 2)
    sub(/, \);$/, ");", line)
    sub(/\(\);$/, "(void);", line)
}

# Enums and structs get a line for each member.
line ~ /\{/ {
    sub(/\{ /, "{\n  ", line)
    if (line ~ /^typedef enum/) gsub(/, /, ",\n  ", line); else gsub(/; /, ";\n  ", line)
    sub(/  \}/, "}", line)
}

{ print line }

# Each object type gets its cast, such as COGL_TEXTURE_2D_SLICED for CoglTexture2DSliced.
line ~ /^typedef (void|struct _Cogl[A-Za-z0-9]+) Cogl[A-Za-z0-9]+;$/ {
    type = $NF
    sub(/;/, "", type)
    name = type
    gsub(/[23]D|[A-Z][a-z]+|X11|GLES2/, "_&", name)
    print "#define " toupper(substr(name, 2)) "(pointer) ((" type " *)(pointer))"
}

# Each enum's GType gets its macro, such as COGL_TYPE_FOG_MODE.
line ~ /^GType cogl_[a-z_]+_get_type\(void\);$/ && line !~ /cogl_(fixed|handle|gtype|pango)_/ {
    name = line
    gsub(/^GType cogl_|_get_type.*/, "", name)
    print "#define COGL_TYPE_" toupper(name) " cogl_" name "_get_type()"
}

# Programs call these without the suffix.
match(line, /cogl_[a-z_]+_CLUTTER/) {
    print "#define " substr(line, RSTART, RLENGTH - length("_CLUTTER")) " " substr(line, RSTART, RLENGTH)
}
