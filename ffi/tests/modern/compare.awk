# Usage: awk -f compare.awk EXPECTED ACTUAL
# A line is a label, a tolerance, how many values may exceed that, and the values.
# Where Cogl's value is `refused`, any will do: Mullion may accept more.
BEGIN { FS = "\t" }
NR == FNR { expected[++lines] = $0; next }
{
    split(expected[++seen], want, "\t")
    if (want[1] == $1 && want[4] == "refused") next
    n = split(want[4], a, " ")
    wrong = (want[1] != $1 || n != split($4, b, " ")) ? n + $3 + 1 : 0
    first = 0
    for (i = 1; i <= n; i++) {
        is_number = a[i] ~ /^-?[0-9.]+$/ && b[i] ~ /^-?[0-9.]+$/
        if (is_number ? (a[i] - b[i]) ^ 2 > $2 ^ 2 : a[i] != b[i]) {
            wrong++
            if (!first) first = i
        }
    }
    if (wrong > $3) {
        printf "%s: %d of %d differ; value %d is %s on Cogl and %s here\n", $1, wrong, n, first, a[first], b[first]
        if (want[1] != $1) { print "Cogl is at: " want[1]; failed = 1; exit }
        failed = 1
    }
}
END {
    if (!failed && (seen != lines || !lines)) { print "Cogl gave " lines " lines, and Mullion " seen; failed = 1 }
    exit failed
}
