# What with-postgres.sh and with-redis.sh share. Each defines start and stop for its server, and then calls run_with_server.
set -euo pipefail

folder=$(mktemp -d)
# The server's own folder. It holds the password.
home="$folder/home"
libraries=${LD_LIBRARY_PATH:-}

clean_up() {
  trap '' INT TERM HUP
  # The command still runs if a signal came to this script alone.
  for job in $(jobs -p); do
    if kill "$job" 2>/dev/null; then wait "$job" || true; fi
  done
  if [ -f "$folder/control" ]; then stop || true; fi
  rm -rf "$folder"
}
trap clean_up EXIT
chmod 755 "$folder"
mkdir -m 700 "$home"

password=$(node -p 'crypto.randomUUID()')

find_free_port() {
  node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })"
}

# Puts Debian's packages, and those that they need and the machine lacks, in $folder/unpacked. Installing would start a service.
unpack() {
  if [ "$EUID" = 0 ]; then apt-get update -qq; fi
  local lacking
  lacking=$(apt-get install --simulate --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }')
  (cd "$folder" && apt-get download -qq "$@" $lacking && for deb in *.deb; do dpkg -x "$deb" unpacked; done)
  libraries="$folder/unpacked/usr/lib/$(uname -m)-linux-gnu${libraries:+:$libraries}"
}

# Sets as_owner, the prefix of the server's commands. PostgreSQL refuses to run as root, and Redis need not.
give_home_to() {
  as_owner=(env -C "$home" "LD_LIBRARY_PATH=$libraries")
  if [ "$EUID" = 0 ]; then
    local owner=nobody
    if id "$1" &>/dev/null; then owner=$1; fi
    chown -R "$owner" "$home"
    as_owner+=(setpriv --reuid "$owner" --regid "$(id -g "$owner")" --clear-groups)
  fi
}

show_log_and_fail() {
  cat "$home/log" >&2
  return 1
}

# The server runs in a session of its own, so after Ctrl-C the command can still use it to finish its work.
run_with_server() {
  # With `bash $folder/control stop` and `start`, the command can make an outage.
  {
    echo 'set -euo pipefail'
    declare -p home bin port as_owner
    declare -f start stop show_log_and_fail
    echo '"$@"'
  } >"$folder/control"
  start
  "$@"
}
