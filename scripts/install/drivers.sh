#!/usr/bin/env bash
# Installs TinkerPop's official Python and JavaScript drivers. Needs Python 3 and npm.
set -euo pipefail

version=3.8.2
home=${GRAPHVER_TEST_TOOLS:-$HOME/.cache/graphver-test}/drivers

[ "$(cat "$home/version" 2>/dev/null)" = "$version" ] && exit 0
rm -rf "$home"
mkdir -p "$home"
python3 -m venv "$home/python"
"$home/python/bin/pip" install --quiet --disable-pip-version-check "gremlinpython==$version"
npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$home/node" "gremlin@$version"
echo "$version" >"$home/version"
