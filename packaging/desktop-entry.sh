#!/bin/sh
# Prints the desktop entry for a command: desktop-entry.sh /path/to/stellwerk [ARGUMENT...]
# Without arguments it opens the desk, on the file that is dropped on it or else on the demo.
set -eu

command=
for word in "$@"; do
    case "$word" in *'
'*) echo "A desktop entry cannot hold a name with a line break." >&2; exit 2 ;; esac
    # Escaped once for the quotes and once for the file, as the Desktop Entry Specification lays down.
    command="$command \"$(printf '%s\n' "$word" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')\""
done
[ $# -gt 1 ] || command="$command desk %f"

while IFS= read -r line; do
    case "$line" in Exec=*) line="Exec=${command# }" ;; esac
    printf '%s\n' "$line"
done <"$(dirname "$0")/stellwerk.desktop"
