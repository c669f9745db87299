#!/usr/bin/env bash
# Builds the image with buildah and runs it as a container engine would: as the image's user, with a
# read-only root and an empty /tmp. It needs root, but no daemon. With no BASE_IMAGE it needs no
# registry either: debootstrap makes a base.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${PYTHON:-python3}
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf --one-file-system "$work"' EXIT
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
buildah() { command buildah --root "$work/store" --runroot "$work/run" --storage-driver vfs "$@"; }

if [ -z "${BASE_IMAGE:-}" ]; then
    debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates \
        bookworm "$work/base" > "$work/debootstrap.log"
    # pip in the build then trusts what this machine trusts, such as a package mirror.
    cp /etc/ssl/certs/ca-certificates.crt "$work/base/etc/ssl/certs/"
    base=$(buildah from scratch)
    buildah add --quiet "$base" "$work/base" /
    buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$base"
    BASE_IMAGE=localhost/orbitloom-base
    buildah commit --quiet --rm "$base" "$BASE_IMAGE"
fi
buildah build --build-arg "BASE_IMAGE=$BASE_IMAGE" --tag orbitloom .

config() { buildah inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" orbitloom; }
mapfile -t environment < <(config Env | grep .)
mapfile -t start < <(config Cmd | grep . | sed 's/^0\.0\.0\.0$/127.0.0.1/')  # No network of its own here.
mapfile -t health < <(config Healthcheck.Test | grep . | tail -n +2)
user=$(buildah inspect --type image --format '{{.Docker.Config.User}}' orbitloom)
root=$(buildah mount "$(buildah from orbitloom)")

# shellcheck disable=SC2016
inside=(unshare --mount sh -ec '
    root=$1 user=$2; shift 2
    mount --bind "$root" "$root"; mount -o remount,bind,ro "$root"
    mount -t tmpfs tmpfs "$root/tmp"; mount --rbind /dev "$root/dev"; mount -t proc proc "$root/proc"
    exec chroot --userspec "$user" "$root" env -i "$@"' sh "$root" "$user" "${environment[@]}")

[ "$("${inside[@]}" id -u)" != 0 ]
if "${inside[@]}" "${health[@]}" 2> /dev/null; then
    echo "Port 8000 is in use. Stop that service first." >&2
    exit 1
fi
SECONDS=0
"${inside[@]}" "${start[@]}" &
server=$!
until "${inside[@]}" "${health[@]}" 2> /dev/null; do
    kill -0 "$server"
    sleep 0.3
done
echo "Healthy after $SECONDS s, as user $user, on a read-only root."
"$python" -m orbitloom example korea > "$work/search.json"
"$python" -m orbitloom optimize "$work/search.json" --url http://127.0.0.1:8000
kill "$server"
wait "$server"
server=
echo "Stopped cleanly. The image holds $(du -sm "$root" | cut -f1) MB."
