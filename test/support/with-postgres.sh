#!/usr/bin/env bash
# Runs a command with DATABASE_URL set to a temporary server of Debian's PostgreSQL, on loopback.
# The command may run `bash $POSTGRES_CONTROL stop [fast|immediate]` and `bash $POSTGRES_CONTROL start`.
source "$(dirname "$0")/temporary-server.sh"

find_initdb() {
  compgen -G "$1/usr/lib/postgresql/*/bin/initdb" | sort -V | tail -n 1 || true
}

start() {
  "${as_owner[@]}" "$bin/pg_ctl" start --silent -D data -l log -o "-h 127.0.0.1 -p $port -k ''" || show_log_and_fail
}

stop() {
  if [ -f "$home/data/postmaster.pid" ]; then "${as_owner[@]}" "$bin/pg_ctl" stop --silent -D data -m "${1:-fast}"; fi
}

initdb=$(find_initdb '')
if [ -z "$initdb" ]; then
  unpack postgresql
  initdb=$(find_initdb "$folder/unpacked")
fi
bin=$(dirname "$initdb")

echo "$password" >"$home/password"
give_home_to postgres
"${as_owner[@]}" "$initdb" -D data -U postgres --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync >/dev/null

port=$(find_free_port)
export DATABASE_URL="postgres://postgres:$password@127.0.0.1:$port/postgres" POSTGRES_CONTROL="$folder/control"
run_with_server "$@"
