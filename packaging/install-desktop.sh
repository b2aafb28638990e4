#!/bin/sh
# Puts Stellwerk into the user's menu: install-desktop.sh PROGRAM, or takes it out: install-desktop.sh --remove
set -eu

here=$(dirname "$0")
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/stellwerk.desktop
icon=$data/icons/hicolor/scalable/apps/stellwerk.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$icon"
    exit
fi

program=${1:-$here/stellwerk}  # in a bundle it lies beside this script
if [ ! -f "$program" ] || [ ! -x "$program" ]; then
    echo "$program: there is no such program." >&2
    exit 2
fi
picture=$here/../resources/icons/stellwerk.svg
[ ! -f "$here/stellwerk.svg" ] || picture=$here/stellwerk.svg

text=$(sh "$here/desktop-entry.sh" "$(realpath -s "$program")")
mkdir -p "$(dirname "$entry")" "$(dirname "$icon")"
cp "$picture" "$icon"
printf '%s\n' "$text" >"$entry"
echo "Installed $entry"
