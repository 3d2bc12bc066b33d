#!/usr/bin/env bash
# Builds static binaries and .deb packages for amd64 and arm64. It needs only Go.
# Usage: deploy/build.sh [FOLDER]     The default is dist/ in the checkout.
set -euo pipefail

readonly nfpm=github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
cd "$root"

# Static binaries contain their libraries, whose licences must travel with them.
licences() {
    cat LICENSE
    {
        echo "Go $(go env GOROOT)"
        GOOS=linux go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/wayahead
    } | sort -u | while read -r name folder; do
        printf '\n==== %s ====\n\n' "$name"
        find "$folder/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
    done
}

VERSION=$(sed -n 's|.*<version>\(.*\)</version>.*|\1|p' package.xml)
MAINTAINER=$(sed -n 's|.*<maintainer email="\(.*\)">\(.*\)</maintainer>.*|\2 <\1>|p' package.xml)
COPYRIGHT=$out/LICENSES.txt
export VERSION MAINTAINER COPYRIGHT CGO_ENABLED=0
licences >"$COPYRIGHT"

for ARCH in amd64 arm64; do
    export ARCH BINARY=$out/wayahead-linux-$ARCH
    GOOS=linux GOARCH=$ARCH go build -trimpath -ldflags "-s -w -X main.version=v$VERSION" -o "$BINARY" ./cmd/wayahead
    go run "$nfpm" package --config deploy/debian/nfpm.yaml --packager deb --target "$out"
done
