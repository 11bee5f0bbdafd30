#!/usr/bin/env bash
# Installs DuckDB's Python package, which reads the journal in a test and runs in the benchmark.
set -euo pipefail
version=2.0.1
venv=${GRAPHVER_TEST_TOOLS:-$HOME/.cache/graphver-test}/duckdb
[ -e "$venv/installed-$version" ] && exit 0
python3 -m venv --clear "$venv"
"$venv/bin/pip" install --quiet --no-compile --disable-pip-version-check "duckdb==$version"
touch "$venv/installed-$version"
