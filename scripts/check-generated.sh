#!/usr/bin/env bash
# Fails if the committed assembly is not what its generator writes.
set -euo pipefail
cd "$(dirname "$0")/../internal/lanes"
fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
go run -C gen . -out "$fresh/kernels_amd64.s" -stubs "$fresh/kernels_amd64.go" -pkg lanes
for file in kernels_amd64.s kernels_amd64.go; do
  # The first line names the output path.
  cmp -s <(tail -n +2 "$file") <(tail -n +2 "$fresh/$file") || { echo "$file is stale: run go generate ./internal/lanes"; exit 1; }
done
# avo would use registers 16 to 31 if it ran short, and those need AVX-512.
if awk '/^TEXT/ { avx2 = /AVX2\(/ } avx2' kernels_amd64.s | grep -E '\bZ[0-9]|\b[XY](1[6-9]|[23][0-9])\b'; then
  echo "an AVX2 kernel uses an AVX-512 register"
  exit 1
fi
