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
