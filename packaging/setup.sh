#!/bin/sh
# Installs what the Makefile's targets lack: "run" for the desk, "dev" for the tests and checks too,
# "bundle" for building and starting the bundle.
# Call it from the top of the project, with PYTHON and VENV set.
set -eu

NO_BROKER_SERVICE='{ systemctl disable --now mosquitto ||
    { invoke-rc.d mosquitto stop; update-rc.d mosquitto disable; }; } >/dev/null 2>&1'

say() { echo "$*" >&2; }

# Of the Debian packages given, those that are neither installed nor provided under a newer name.
missing_packages() {
    present=$(dpkg-query --show --showformat '${db:Status-Status} ${Package} ${Provides} \n' |
        grep '^installed ' | tr ',\n' '  ')
    for package in "$@"; do
        case "$present" in *" $package "*) ;; *) printf '%s ' "$package" ;; esac
    done
}

install_system_packages() {
    command -v apt-get >/dev/null || return 0
    missing=$(missing_packages "$@")
    [ -n "$missing" ] || return 0
    say "Installing system packages: $missing"
    [ "$(id -u)" = 0 ] && as_root= || as_root=sudo
    # Debian starts the broker that it installs, now and at every boot. The tests start their own.
    case " $missing" in
        *" mosquitto "*) afterwards=$NO_BROKER_SERVICE ;;
        *) afterwards=: ;;
    esac
    # One broken package source fails the update, though the others may have all that is needed.
    $as_root sh -c "apt-get update -qq; DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --yes --no-install-recommends -o DPkg::Lock::Timeout=120 $missing >/dev/null
        status=\$?; $afterwards; exit \$status" ||
        say "Going on without them. To install them, run as root: apt-get install $missing"
}

# Debian ships the means to make a virtual environment apart from Python.
venv_package() {
    "$PYTHON" -c 'import ensurepip' 2>/dev/null ||
        "$PYTHON" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])'
}

# PyInstaller needs Python as a shared library, which Debian ships apart too.
library_package() {
    "$PYTHON" -c 'import sys; sys.base_prefix == "/usr" and print("libpython%d.%d" % sys.version_info[:2])'
}

install_python_packages() {
    # The scripts of a virtual environment name its folder, so one that was moved or copied is made anew.
    if ! "$VENV/bin/pip" --version >/dev/null 2>&1 ||
        ! grep -qF "$(cd "$VENV" && pwd -P)/bin/" "$VENV/bin/pip"; then
        if [ -n "$(ls -A "$VENV" 2>/dev/null)" ] && [ ! -f "$VENV/pyvenv.cfg" ]; then
            say "$VENV exists and is no virtual environment. Name another folder with VENV=."
            exit 2
        fi
        "$PYTHON" -m venv --clear "$VENV"
    fi
    say "Installing Python packages into $VENV"
    pip_install() { "$VENV/bin/pip" install --quiet --disable-pip-version-check --editable "$@"; }
    pip_install "$1" --constraint packaging/constraints.txt && return
    [ -z "${CI:-}" ] || exit 1
    say "The tested versions cannot be installed here. Trying the newest ones that can."
    pip_install "$1"
}

if ! "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    say "Stellwerk needs Python 3.11 or later, which \"$PYTHON\" is not. Name one: make PYTHON=python3.12"
    exit 2
fi

packages=$(sed 's/#.*//' packaging/debian-packages.txt)
project=.
if [ "$1" = dev ]; then
    packages="$packages git openssl desktop-file-utils poppler-utils"
    (PATH="$PATH:${SBIN:-/usr/sbin:/usr/local/sbin}"; command -v mosquitto >/dev/null) ||
        packages="$packages mosquitto"
    project='.[dev]'
elif [ "$1" = bundle ]; then
    packages="$packages binutils x11-utils xvfb $(library_package)"
    project='.[bundle]'
fi
install_system_packages $packages $(venv_package)

wanted=$({ pwd -P; cat pyproject.toml packaging/constraints.txt; } | cksum)
if [ ! -x "$VENV/bin/python" ] || ! grep -qsxF "$wanted $1" "$VENV/installed"; then
    install_python_packages "$project"
    kept=$(grep -sF "$wanted " "$VENV/installed" || :)
    printf '%s\n' "$kept" "$wanted run" "$wanted $1" >"$VENV/installed"
fi
