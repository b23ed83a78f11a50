#!/usr/bin/env bash
# Runs a command with REDIS_URL set to a temporary server of Debian's Redis, on loopback.
# The command may run `bash $REDIS_CONTROL stop` and `bash $REDIS_CONTROL start`. Redis then has lost all its keys.
source "$(dirname "$0")/temporary-server.sh"

start() {
  : >"$home/log"
  chown --reference "$home" "$home/log"
  "${as_owner[@]}" "$bin/redis-server" ./redis.conf --port "$port"
  for _ in {1..600}; do
    if grep -q 'Ready to accept connections' "$home/log"; then return; fi
    sleep 0.05
  done
  show_log_and_fail
}

stop() {
  if [ ! -f "$home/pid" ]; then return; fi
  kill "$(<"$home/pid")" || return
  while [ -f "$home/pid" ]; do sleep 0.05; done
}

if server=$(command -v redis-server); then
  bin=$(dirname "$server")
else
  # redis-server is only a link to a program of redis-tools.
  unpack redis-server redis-tools
  bin="$folder/unpacked/usr/bin"
fi

cat >"$home/redis.conf" <<END
bind 127.0.0.1
requirepass $password
save ""
daemonize yes
pidfile pid
logfile log
END
give_home_to redis

port=$(find_free_port)
export REDIS_URL="redis://:$password@127.0.0.1:$port" REDIS_CONTROL="$folder/control"
run_with_server "$@"
