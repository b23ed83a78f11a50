#!/usr/bin/env bash
# Runs a command with DATABASE_URL set to a temporary server of Debian's PostgreSQL, on loopback.
set -euo pipefail

folder=$(mktemp -d)
server=
clean_up() {
  if [ -n "$server" ]; then
    kill -INT "$server" || true
    wait "$server" || true
  fi
  rm -rf "$folder"
}
trap clean_up EXIT
chmod 755 "$folder"

find_initdb() {
  compgen -G "$1/usr/lib/postgresql/*/bin/initdb" | sort -V | tail -n 1 || true
}

initdb=$(find_initdb '')
if [ -z "$initdb" ]; then
  # Unpacked, not installed: installing would start PostgreSQL as a service.
  if [ "$EUID" = 0 ]; then apt-get update -qq; fi
  packages=$(apt-get install --simulate --no-install-recommends postgresql | awk '$1 == "Inst" { print $2 }')
  (cd "$folder" && apt-get download -qq $packages && for deb in *.deb; do dpkg -x "$deb" unpacked; done)
  initdb=$(find_initdb "$folder/unpacked")
  libraries="$folder/unpacked/usr/lib/$(uname -m)-linux-gnu"
  export LD_LIBRARY_PATH="$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
fi
bin=$(dirname "$initdb")

password=$(node -p 'crypto.randomUUID()')
port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })")
mkdir -m 700 "$folder/home"
echo "$password" >"$folder/home/password"

# PostgreSQL refuses to run as root. Neither env nor setpriv forks, so $! is the server's pid.
as_owner=(env -C "$folder/home")
if [ "$EUID" = 0 ]; then
  owner=nobody
  if id postgres &>/dev/null; then owner=postgres; fi
  chown -R "$owner" "$folder/home"
  as_owner+=(setpriv --reuid "$owner" --regid "$(id -g "$owner")" --clear-groups)
fi

"${as_owner[@]}" "$initdb" -D data -U postgres --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync >/dev/null
"${as_owner[@]}" "$bin/postgres" -D data -h 127.0.0.1 -p "$port" -k '' &>"$folder/log" &
server=$!

until grep -qs '^ready' "$folder/home/data/postmaster.pid"; do
  if ! kill -0 "$server" 2>/dev/null; then
    server=
    cat "$folder/log" >&2
    exit 1
  fi
  sleep 0.1
done

DATABASE_URL="postgres://postgres:$password@127.0.0.1:$port/postgres" "$@"
