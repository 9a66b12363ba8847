# shellcheck shell=bash
# Starts object stores on loopback, for tests and benchmarks, and ends them when the caller exits.
# The caller has read common.sh, and finds a JDK before it starts one.

: "${root:?}" "${cache:?}"
scratch=$(mktemp -d)
server_pids=()
server_ports=()
fake_gcs_server_module=(github.com/fsouza/fake-gcs-server v1.56.1)
azurite_version=3.37.0
azurite=$cache/tools/azurite-$azurite_version/node_modules/.bin/azurite-blob

stop_servers() {
  if [ ${#server_pids[@]} -gt 0 ]; then { kill "${server_pids[@]}"; wait; } 2>/dev/null || true; fi
  rm -rf "$scratch"
}
trap stop_servers EXIT

# No SDK may find the user's own credentials, a metadata service or a proxy.
unset "${!AWS_@}" "${!AZURE_@}" "${!GOOGLE_@}" TIERSIFT_CA_FILE
export AWS_EC2_METADATA_DISABLED=true AWS_CONFIG_FILE=/dev/null AWS_SHARED_CREDENTIALS_FILE=/dev/null
export NO_GCE_CHECK=true CLOUDSDK_CONFIG=$scratch
export no_proxy=127.0.0.1,localhost,${no_proxy:-${NO_PROXY:-}}
# Clients need a region and credentials even where no server runs.
AZURE_STORAGE_KEY=$(head -c 48 /dev/urandom | base64)
export AZURE_STORAGE_KEY AWS_ACCESS_KEY_ID=tiersift-test AWS_SECRET_ACCESS_KEY=test-$RANDOM$RANDOM AWS_REGION=us-east-1

# Sets $port.
take_port() {
  port=$("${jdk:?}/bin/java" "$root/bin/lib/FreePort.java")
  server_ports+=("$port")
}

serve() {
  "$@" >"$scratch/$port.log" 2>&1 &
  server_pids+=($!)
}

await_servers() {
  [ ${#server_ports[@]} -gt 0 ] || return 0
  for port in "${server_ports[@]}"; do
    for _ in $(seq 600); do
      if (exec 3<>"/dev/tcp/127.0.0.1/$port") 2>/dev/null; then continue 2; fi
      sleep 0.1
    done
    cat "$scratch/$port.log" >&2
    fail "a server did not start."
  done
}

# Each server has a bucket named tests, but for Azurite, where a test makes it.
start_s3_server() {
  local program
  program=$(versity_gateway)
  take_port
  export TIERSIFT_TEST_S3_ENDPOINT=http://127.0.0.1:$port
  mkdir -p "$scratch/s3/tests" "$scratch/versions"
  ROOT_ACCESS_KEY=$AWS_ACCESS_KEY_ID ROOT_SECRET_KEY=$AWS_SECRET_ACCESS_KEY serve "$program" \
    --port "127.0.0.1:$port" --quiet posix --versioning-dir "$scratch/versions" "$scratch/s3"
}

start_minio_server() {
  take_port
  export TIERSIFT_TEST_MINIO_ENDPOINT=http://127.0.0.1:$port
  mkdir -p "$scratch/minio/tests"
  HOME=$scratch MINIO_UPDATE=off MINIO_BROWSER=off MINIO_ROOT_USER=$AWS_ACCESS_KEY_ID MINIO_ROOT_PASSWORD=$AWS_SECRET_ACCESS_KEY \
    serve minio server --address "127.0.0.1:$port" "$scratch/minio"
}

install_azurite() {
  local directory=${azurite%/node_modules/*}
  if [ ! -x "$azurite" ]; then
    command -v npm >/dev/null || fail "npm is needed to install Azurite. Install it (apt install npm)."
    echo "Installing Azurite $azurite_version into $directory ..." >&2
    npm install --prefix "$directory" --no-audit --no-fund --loglevel error "azurite@$azurite_version" >&2 ||
      fail "Azurite did not install."
  fi
}

start_azure_server() {
  install_azurite
  take_port
  export TIERSIFT_TEST_AZURE_ENDPOINT=http://127.0.0.1:$port/tiersift
  AZURITE_ACCOUNTS=tiersift:$AZURE_STORAGE_KEY serve "$azurite" \
    --blobHost 127.0.0.1 --blobPort "$port" --inMemoryPersistence --disableTelemetry --skipApiVersionCheck --silent
}

start_gcs_server() {
  local program
  program=$(go_tool "${fake_gcs_server_module[@]}")
  take_port
  export TIERSIFT_TEST_GCS_ENDPOINT=http://127.0.0.1:$port
  mkdir -p "$scratch/gcs/tests"
  serve "$program" -scheme http -host 127.0.0.1 -port "$port" -external-url "$TIERSIFT_TEST_GCS_ENDPOINT" \
    -public-host "127.0.0.1:$port" -backend memory -data "$scratch/gcs" -log-level error
}
