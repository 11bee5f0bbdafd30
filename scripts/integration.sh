#!/usr/bin/env bash
# Runs the tests that have the build tag "integration", and not the others again.
# Each starts its own servers on free loopback ports. A skipped one is a failure.
set -euo pipefail
cd "$(dirname "$0")/.."

files=$(grep -rl --include='*_test.go' '^//go:build integration' .)
packages=$(xargs -n 1 dirname <<<"$files" | sort -u)
tests=$(xargs sed -n 's/^func \(Test[A-Za-z0-9_]*\)(t .*/\1/p' <<<"$files" | sort -u | paste -s -d '|' -)

log=$(mktemp)
trap 'rm -f "$log"' EXIT
# shellcheck disable=SC2086 # one word per package
if ! go test -tags integration -count=1 -v -timeout 15m -run "^($tests)\$" $packages >"$log" 2>&1; then
  grep -v -E '^ *(=== |--- PASS)' "$log"
  exit 1
fi
grep -E '^(ok|--- PASS)' "$log"
if [ -n "${CI:-}" ] && grep -B 1 -E '^ *--- SKIP' "$log"; then
  echo "a skipped integration test fails in CI" >&2
  exit 1
fi
