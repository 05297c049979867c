# Reads the output of `cc -aux-info`, and prints how each Cogl function's values are passed.
function passed_as(type) {
    if (type ~ /\*|Callback|Notify|FilterFunc|FuncPtr|CoglHandle|EGL/) return "pointer"
    if (type ~ /size_t|long|64|GType/) return "long"
    if (type ~ /char|int8/) return "byte"
    return match(type, /float|double|void|\.\.\./) ? substr(type, RSTART, RLENGTH) : "int"
}

sub(/.*\*\/ extern /, "") && match($0, /[ *]cogl[A-Za-z0-9_]+ \(/) {
    line = substr($0, RSTART + 1, RLENGTH - 2)
    result = substr($0, 1, RSTART)
    n = split(substr($0, RSTART + RLENGTH), parameters, ", ")
    for (i = 1; i <= n; i++) line = line passed_as(parameters[i]) " "
    print line "-> " passed_as(result)
}
