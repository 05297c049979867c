# Reads preprocessed headers, one declaration to a record, and prints statements that report the
# value of each enum constant, the size of each struct, and the place of each public member.
BEGIN { RS = "}" }
NR > 1 && pending != "" && match($0, /^[ \n]*Cogl[A-Za-z0-9]+;/) {
    name = substr($0, 1, RLENGTH - 1)
    gsub(/[ \n]/, "", name)
    members(name, pending)
}
{
    pending = ""
    gsub(/\n/, " ")
    head = body = $0
    sub(/\{[^{]*$/, "", head)
    sub(/.*;/, "", head)
    sub(/.*\{/, "", body)
    if (head ~ /enum/) {
        n = split(body, constants, ",")
        for (i = 1; i <= n; i++)
            if (split(constants[i], words, " ") && words[1] ~ /^COGL_/) print "SEE(" words[1] ");"
    } else if (match(head, /struct _Cogl[A-Za-z0-9]+/)) {
        members(substr(head, RSTART + 8, RLENGTH - 8), body)
    } else if (head ~ /typedef struct *$/) {
        pending = body
    }
}

function members(type, body,    n, i, fields, field) {
    print "SEE(sizeof(" type ")); SEE(_Alignof(" type "));"
    gsub(/\) *\([^)]*\)/, "", body)
    n = split(body, fields, /[;,]/)
    for (i = 1; i < n; i++) {
        field = fields[i]
        sub(/.*[ *]/, "", field)
        if (field !~ /^(private_|padding)/)
            print "SEE(offsetof(" type ", " field ")); SEE(sizeof(((" type " *)0)->" field "));"
    }
}
