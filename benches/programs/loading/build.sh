#!/bin/sh
# build.sh TOYC SOURCE OUTPUT: builds a program beside a precompiled library of 10,000 functions.
set -eu
folder=$(dirname "$3")
awk -f "$(dirname "$0")/library.awk" > "$folder/large.toy"
"$1" build "$folder/large.toy"
rm "$folder/large.toy"
"$1" build "$2" -L "$folder" -o "$3"
