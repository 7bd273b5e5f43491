#!/usr/bin/env bash
# Runs a cluster on loopback until Ctrl-C: RabbitMQ, Azurite, Prometheus, a coordinator and some workers.
# Its store and logs are in DIR, so that a second start finds the jobs of the first.
#
#   local-cluster.sh [WORKERS [DIR]]   by default 2 workers, and artifacts/local-cluster
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
workers=${1:-2}
dir=${2:-$root/artifacts/local-cluster}
if (($# > 2)) || [[ ! $workers =~ ^[1-9][0-9]?$ ]]; then
  sed -n '2,5s/^# \?//p' "$0" >&2
  exit 2
fi

hosts=() services=()
port=5079

stop() {
  trap '' INT TERM HUP
  echo "Stopping. Workers finish their chunks first."
  local process
  for process in "${hosts[@]}"; do kill "$process" 2>/dev/null || true; done
  for process in "${hosts[@]}"; do wait "$process" || true; done
  for process in "${services[@]}"; do kill "$process" 2>/dev/null || true; done
  wait
}

# Sets the named variable to the next port that nothing has taken.
take_port() {
  port=$(node -e '
    const listen = port => {
      const server = require("net").createServer().on("error", () => listen(port + 1));
      server.listen(port, "127.0.0.1", () => server.close(() => console.log(String(port))));
    };
    listen(Number(process.argv[1]));' $((port + 1)))
  printf -v "$1" %s "$port"
}

# Each part has a session of its own, so that Ctrl-C reaches only this script, which stops them in order.
start() {
  setsid "${@:2}" >"$dir/$1.log" 2>&1 </dev/null &
}

await_ready() {
  for _ in {1..240}; do
    curl --noproxy '*' --fail --silent --max-time 5 --output /dev/null "http://$2/health/ready" && return
    sleep 0.5
  done
  echo "The $1 did not become ready. The logs are in $dir." >&2
  exit 1
}

for service in rabbitmq azurite prometheus; do
  "$root/tools/service.sh" has "$service" || "$root/tools/install.sh" --no-pytorch
done

DOTNET_CLI_TELEMETRY_OPTOUT=1 dotnet build "$root/src/Ddram.Cli" -c Release --verbosity quiet --nologo
bin=$root/artifacts/bin/Ddram.Cli/release
mkdir -p "$dir"
exec {lock}>"$dir/lock"
if ! flock --nonblock "$lock"; then
  echo "A cluster is already running in $dir." >&2
  exit 1
fi

trap stop EXIT
trap 'exit 0' INT TERM HUP

declare api amqp epmd dist blob monitor metrics
for name in api amqp epmd dist blob monitor; do take_port "$name"; done
start rabbitmq "$root/tools/service.sh" rabbitmq "$dir/rabbitmq" "$amqp" "$epmd" "$dist"
services+=($!)
start azurite "$root/tools/service.sh" azurite "$dir/azurite" "$blob"
services+=($!)

# Every Azurite has this key.
key=Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==
export ConnectionStrings__Store="DefaultEndpointsProtocol=http;AccountName=devstoreaccount1;AccountKey=$key;BlobEndpoint=http://127.0.0.1:$blob/devstoreaccount1"
export ConnectionStrings__Broker=amqp://guest:guest@127.0.0.1:$amqp/

targets=("ddram-coordinator=127.0.0.1:$api")
ASPNETCORE_URLS=http://127.0.0.1:$api Ddram__CacheFolder=$dir/cache/coordinator start coordinator dotnet "$bin/Ddram.Coordinator.dll"
hosts+=($!)
for ((worker = 1; worker <= workers; worker++)); do
  take_port metrics
  targets+=("ddram-worker=127.0.0.1:$metrics")
  ASPNETCORE_URLS=http://127.0.0.1:$metrics Ddram__CacheFolder=$dir/cache/worker-$worker start "worker-$worker" dotnet "$bin/Ddram.Worker.dll"
  hosts+=($!)
  echo "Worker $worker is process $!."
done

start prometheus "$root/tools/service.sh" prometheus "$dir/prometheus" "$monitor" "${targets[@]}"
services+=($!)
for target in "${targets[@]}"; do await_ready "${target%=*}" "${target#*=}"; done

cat <<END
The cluster is ready. Prometheus is at http://127.0.0.1:$monitor, and the logs are in $dir. Try:
  dotnet $bin/ddram.dll submit $root/examples/quickstart.yaml --to http://127.0.0.1:$api --out out
Ctrl-C stops it.
END
wait
