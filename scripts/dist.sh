#!/usr/bin/env bash
# Builds the release archives and their checksums in dist/.
set -euo pipefail
cd "$(dirname "$0")/.."

release=${VERSION:-$(git describe --tags --always --dirty 2>/dev/null || echo unknown)}
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}

rm -rf dist
for platform in $platforms; do
  os=${platform%/*} arch=${platform#*/}
  name=graphver-$release-$os-$arch
  mkdir -p "dist/$name"
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.release=$release" -o "dist/$name/" ./cmd/graphver
  cp -R README.md docs deploy "dist/$name/"
  if [ "$os" = windows ]; then
    (cd dist && zip -q -r "$name.zip" "$name")
  else
    tar -C dist -czf "dist/$name.tar.gz" "$name"
  fi
  rm -r "dist/$name"
done
(cd dist && shasum -a 256 -- graphver-* >SHA256SUMS && cat SHA256SUMS)
