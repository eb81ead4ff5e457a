#!/usr/bin/env bash
# Installs the package as users do, from a tarball and from a git URL, and uses it outside the checkout.
# The git URL gives the last commit. This needs the npm registry, so it is not part of `npm test`.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

tarball=$work/$(cd "$project" && npm pack --silent --pack-destination "$work" | tail -n 1)

for source in "$tarball" "git+file://$project"; do
  cd "$(mktemp -d -p "$work")"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent "$source"
  cp -r "$project"/test/programs/* "$project"/test/fixtures/gcc-12/*.gc?? .
  # Enough copies for a worker thread. The flags below load each dependency.
  for copy in $(seq 200); do mkdir "copy$copy" && cp ./*.gc?? "copy$copy"; done
  npx --no arcwise report -j 2 --exclude 'box*' --strict | grep '^shapes.c' >/dev/null
  npx --no arcwise gcov -mfn box.cpp | grep 'risky(int)' >/dev/null

  cat >use.ts <<'TS'
import { type Report, report } from "arcwise";
const result: Report = await report({ branches: "all", jobs: 2 });
if (result.inputs.objects !== 1005) throw new Error("objects are missing");
TS
  "$project/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
  node use.js
  echo "installed and ran from ${source##*/}"
done

npm install --silent --global --prefix "$work/global" "git+file://$project"
"$work/global/bin/arcwise" report -q --strict
echo "installed and ran globally"
