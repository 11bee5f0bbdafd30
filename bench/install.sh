#!/usr/bin/env bash
# Installs what the benchmark compares graphver with. Needs Python 3, Java and Maven.
set -euo pipefail
scripts=$(dirname "$0")/../scripts/install
bash "$scripts/gremlin.sh"
bash "$scripts/postgres.sh"

peers="duckdb==2.0.0 ladybug==0.22.0 raphtory==0.17.0"
venv=${GRAPHVER_TEST_TOOLS:-$HOME/.cache/graphver-test}/peers
[ "$(cat "$venv/installed" 2>/dev/null)" = "$peers" ] && exit 0
python3 -m venv --clear "$venv"
# shellcheck disable=SC2086
"$venv/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: $peers
echo "$peers" >"$venv/installed"
