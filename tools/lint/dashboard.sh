#!/usr/bin/env bash
source tools/common.sh

cd server/dashboard/web
[[ node_modules -nt package-lock.json ]] || npm ci --silent --ignore-scripts --no-audit --no-fund
npm run --silent check
