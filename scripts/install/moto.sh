#!/usr/bin/env bash
# Installs moto's server, which stands in for DynamoDB and S3 in the integration tests.
set -euo pipefail
version=5.2.5
venv=${GRAPHVER_TEST_TOOLS:-$HOME/.cache/graphver-test}/moto
[ -e "$venv/installed-$version" ] && exit 0
python3 -m venv --clear "$venv"
"$venv/bin/pip" install --quiet --no-compile --disable-pip-version-check "moto[dynamodb,s3]==$version" flask flask-cors
touch "$venv/installed-$version"
