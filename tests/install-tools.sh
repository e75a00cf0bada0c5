#!/bin/sh
# Installs what the tests drive, unless it is there: Chromium, PostgreSQL and nginx.
# If asked, it adds Java, Node.js with a sign-on provider, or what builds an image.
# Without apt, Playwright brings a Chromium, and the tests that need the others are skipped.
set -eu
python=$1
as_root=""
[ "$(id -u)" = 0 ] || as_root="sudo -n"
may_install() { command -v apt-get >/dev/null && $as_root true 2>/dev/null; }

packages=""
if ! command -v chromium >/dev/null; then
  if may_install && grep -qs '^ID=debian' /etc/os-release; then
    packages="chromium fonts-liberation"
  elif may_install; then
    "$python" -m playwright install --with-deps chromium
  else
    "$python" -m playwright install chromium
  fi
fi
ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || packages="$packages postgresql"
[ -x /usr/sbin/nginx ] || packages="$packages nginx-light"
[ "${2:-}" != java ] || command -v java >/dev/null || packages="$packages default-jre-headless"
[ "${2:-}" != provider ] || command -v npm >/dev/null || packages="$packages nodejs npm"
[ "${2:-}" != buildah ] || command -v buildah >/dev/null || packages="$packages buildah"
[ "${2:-}" != buildah ] || [ -x /usr/sbin/debootstrap ] || packages="$packages debootstrap"
if [ -n "$packages" ] && may_install; then
  $as_root apt-get update -qq
  # shellcheck disable=SC2086
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $packages >/dev/null
fi

provider=build/provider
if [ "${2:-}" = provider ] && [ ! -d $provider/node_modules/oidc-provider ] && command -v npm >/dev/null; then
  mkdir -p $provider
  npm install --silent --prefix $provider --no-package-lock --ignore-scripts oidc-provider@8.8.1
fi
