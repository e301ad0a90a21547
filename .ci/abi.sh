#!/usr/bin/env bash
# Checks that an installed C library serves the programs that were built for an earlier release.
# Usage: .ci/abi.sh COMMIT PREFIX
set -euo pipefail

release=${1:?usage: $0 COMMIT PREFIX}
prefix=$(cd "${2:?usage: $0 COMMIT PREFIX}" && pwd)
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git -C "$root" archive "$release" bindings/c docs/c.md | tar -x -C "$work"
cd "$work"
old=bindings/c

fail() {
  echo "The C ABI of $release is broken: $1" >&2
  exit 1
}

# Prints each declaration of the header in a folder on one line, without comments.
declarations() {
  grep -v '^#include' "$1/convpolar.h" | cc -E -P -x c - | tr -s ' \n' ' ' | awk -v RS=';' '
    { text = text $0 ";" }
    /\{/ { is_open = 1 }
    /\}/ { is_open = 0 }
    !is_open && NF { sub(/^ /, "", text); print text; text = "" }'
}
declarations "$old/include" >old.txt
declarations "$prefix/include" >new.txt

# Each function is declared as before, word for word, and is exported under the same library name.
grep -F '(' old.txt >functions.txt
if grep -Fvx -f new.txt functions.txt >&2; then
  fail "these declarations have changed or gone"
fi
library=$prefix/lib/libconvpolar.so.0
nm --dynamic --defined-only --format=just-symbols "$library" >exported.txt
grep -o 'convpolar_[a-z0-9_]*(' functions.txt | tr -d '(' >names.txt
if grep -Fvx -f exported.txt names.txt >&2; then
  fail "these symbols are not exported"
fi
soname=$(objdump -p "$library" | awk '$1 == "SONAME" { print $2 }')
[ "$soname" = libconvpolar.so.0 ] || fail "the library calls itself $soname"

# A program that prints what the old header fixed: the values of enums, the sizes of structs, and
# the places of fields, whose types it checks. Only `reserved` may give way, to new fields.
{
  cat <<'END'
#include <convpolar.h>
#include <stdio.h>
#define VALUE(name) printf("%s = %d\n", #name, name);
#define TYPE(name) printf("%s: size %zu, alignment %zu\n", #name, sizeof(name), _Alignof(name));
#define FIELD(name, field, declaration)                                                                 \
    {                                                                                                   \
        declaration;                                                                                    \
        _Static_assert(__builtin_types_compatible_p(typeof(field), typeof((name){0}.field)), #declaration); \
        printf("%s.%s at %zu\n", #name, #field, offsetof(name, field));                                 \
    }
int main(void) {
END
  awk -F '[{}]' '/\{/ {
    split($1, head, " ")
    print "TYPE(" head[3] ")"
    count = split($2, members, /[,;]/)
    for (i = 1; i < count; i++) {
      member = members[i]
      name = member
      sub(/ *[=[].*/, "", name)
      sub(/.*[ *]/, "", name)
      if (head[2] == "enum") print "VALUE(" name ")"
      else if (name != "reserved") print "FIELD(" head[3] ", " name ", " member ")"
    }
  }' old.txt
  echo "}"
} >layout.c
cc -I "$old/include" layout.c -o old-layout
cc -I "$prefix/include" layout.c -o new-layout || fail "a type, a field or a value has changed or gone"
./old-layout >old-layout.txt
./new-layout >new-layout.txt
diff old-layout.txt new-layout.txt >&2 || fail "these layouts or values have changed"

# The release's own tests and examples, with its header, on today's library.
# Only their test of the limit on lists follows that limit, which was 64.
sed -i '/{.list = 65}/ { s/65/4097/; s/"64"/"4096"/ }' "$old/tests/api.c"
"$root/bindings/c/tests/manual.sh" docs/c.md .
flags=(-O1 -I "$old/include" -L "$prefix/lib" "-Wl,-rpath,$prefix/lib" -lconvpolar -lm -pthread)
cc -std=c11 "$old/tests/api.c" "${flags[@]}" -o api
for source in manual-*.c; do
  cc -std=c11 "$source" "${flags[@]}" -o "${source%.c}"
done
cc -std=c11 "$old/examples/simulator.c" "${flags[@]}" -o simulator
c++ "$old/examples/simulator.cpp" "${flags[@]}" -o simulator-cpp
for program in api manual-*[0-9] simulator simulator-cpp; do
  "./$program" >/dev/null || fail "its program $program fails"
done
# The cases that its tests run apart, under the limits that its script sets.
grep -F '"$work/api"' "$old/tests/run.sh" >cases.sh
work=$work bash -e cases.sh || fail "one of its tests under limits fails"

echo "The C ABI of $release holds: $(wc -l <names.txt) functions, and $(wc -l <old-layout.txt) types, fields and values."
