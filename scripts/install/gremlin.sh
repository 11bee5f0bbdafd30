#!/usr/bin/env bash
# Installs the jars of Gremlin Server and JanusGraph. Needs Maven and Java 17.
set -euo pipefail

tools=${GRAPHVER_TEST_TOOLS:-$HOME/.cache/graphver-test}
poms=$(cd "$(dirname "$0")/gremlin" && pwd)

for server in gremlin-server janusgraph; do
  home=$tools/$server
  # The copy of the pom is made last, so it stands for a whole installation.
  cmp -s "$poms/$server.xml" "$home/pom.xml" && continue
  rm -rf "$home"
  mkdir -p "$home"
  MAVEN_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC ${MAVEN_OPTS:-}" mvn --batch-mode --quiet --file "$poms/$server.xml" \
    org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies \
    -DincludeScope=runtime -DoutputDirectory="$home/lib"
  cp "$poms/$server.xml" "$home/pom.xml"
done
