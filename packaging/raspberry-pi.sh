#!/bin/sh
# Prepares Raspberry Pi OS for the lab. It changes only what is not yet as it should be.
# ROOT puts every file under another folder, for a trial.
set -eu

USAGE="Usage: sudo sh $0 [--user NAME] [--program PATH] [--autostart LAYOUT [--hardware] | --no-autostart]"
here=$(dirname "$0")
root=${ROOT:-}
user=${SUDO_USER:-}
program=$here/../.venv/bin/stellwerk
[ ! -f "$here/stellwerk" ] || program=$here/stellwerk  # in a bundle
layout= hardware= autostart=keep changed=

fail() { echo "$*" >&2; exit 2; }
did() { echo "$*"; changed=yes; }
as_user() { runuser -u "$user" -- "$@"; }

while [ $# -gt 0 ]; do
    case "$1" in --user | --program | --autostart) [ $# -gt 1 ] || fail "$1 needs a value. $USAGE" ;; esac
    case "$1" in
        --user) user=$2; shift ;;
        --program) program=$2; shift ;;
        --autostart) autostart=on layout=$2; shift ;;
        --no-autostart) autostart=off ;;
        --hardware) hardware=--hardware ;;
        -h | --help) echo "$USAGE"; exit ;;
        *) fail "There is no option $1. $USAGE" ;;
    esac
    shift
done

[ "$(id -u)" = 0 ] || fail "This needs root. $USAGE"
command -v raspi-config >/dev/null || fail "There is no raspi-config, so this is not Raspberry Pi OS."
[ -n "$user" ] && [ "$user" != root ] || fail "Name the account that runs the desk with --user."
account=$(getent passwd "$user") || fail "There is no account $user."
[ -z "$hardware" ] || [ $autostart = on ] || fail "--hardware goes with --autostart."
entry=$root$(echo "$account" | cut -d: -f6)/.config/autostart/stellwerk.desktop

if [ $autostart = on ]; then
    [ -f "$program" ] && [ -x "$program" ] ||
        fail "$program: there is no such program. Run \"make run\" once, or name it with --program."
    program=$(realpath -s "$program")
    [ ! -e "$layout" ] || layout=$(realpath -s -- "$layout")
    as_user "$program" check -- "$layout" >/dev/null || fail "Nothing is changed."
    wanted=$(sh "$here/desktop-entry.sh" "$program" desk $hardware -- "$layout")
fi

# For the relay card, the light barriers and serial devices.
for group in i2c gpio dialout; do
    getent group $group >/dev/null || fail "There is no group $group, which Raspberry Pi OS should have."
done
for group in i2c gpio dialout; do
    case " $(id -nG "$user") " in
        *" $group "*) ;;
        *) usermod -aG $group "$user"; did "$user is now in the group $group." ;;
    esac
done

# To raspi-config, 0 means on.
if [ "$(raspi-config nonint get_i2c)" != 0 ]; then
    raspi-config nonint do_i2c 0
    did "I²C is now on."
fi

if [ $autostart = on ] && [ "$(as_user cat "$entry" 2>/dev/null)" != "$wanted" ]; then
    as_user mkdir -p "$(dirname "$entry")"
    printf '%s\n' "$wanted" | as_user tee "$entry" >/dev/null
    did "The desk now opens on $layout when $user logs in."
elif [ $autostart = off ] && [ -e "$entry" ]; then
    as_user rm "$entry"
    did "The desk no longer opens when $user logs in."
fi

[ -n "$changed" ] && echo "Restart the Pi for this to take effect." || echo "All is already in place."
