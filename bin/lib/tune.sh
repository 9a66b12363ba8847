# shellcheck shell=bash
# Makes the command start faster, once for each build and JDK.

: "${cli:?}" "${jar:?}" "${jdk:?}" "${jvm:?}" "${work:?}"
# The one with the providers' SDKs is slower to map.
aot_cache=$work/aot/${jdk//\//_}.aot
cloud_cache=$aot_cache.cloud

needs_tuning() {
  [ ! -e "$aot_cache" ] || [ "$jar" -nt "$aot_cache" ] || [ "$jdk/release" -nt "$aot_cache" ]
}

# Both steps only save start-up time, so the command runs even if they fail.
tune() {
  local rocksdb zstd
  if [ -t 2 ]; then echo "Preparing Tiersift to start quickly; this happens once, and takes up to a minute ..." >&2; fi
  rm -rf "$work/native" "$work/aot"
  mkdir -p "$work/native" "$work/aot"
  # The libraries would otherwise be unpacked in every run, and left behind by a killed one.
  case $(uname -sm) in
    "Linux x86_64") rocksdb=linux64 zstd=amd64 ;;
    "Linux aarch64") rocksdb=linux-aarch64 zstd=aarch64 ;;
    *) rocksdb='' ;;
  esac
  if [ -n "$rocksdb" ]; then
    (
      cd "$work/native"
      "$jdk/bin/jar" xf "$cli"/lib/rocksdbjni-*.jar "librocksdbjni-$rocksdb.so"
      "$jdk/bin/jar" xf "$cli"/lib/zstd-jni-*.jar "linux/$zstd/"
      mv "linux/$zstd"/*.so .
    ) 2>/dev/null || true
  fi
  train "$cloud_cache" cloud
  train "$aot_cache"
}

train() {
  "${jvm[@]}" "-XX:AOTCacheOutput=$1.new" -cp "$jar" io.tiersift.cli.Training "${@:2}" \
    >>"$work/aot/training.log" 2>&1 || : >"$1.new"
  mv "$1.new" "$1"
}

tune_if_stale() {
  if needs_tuning && mkdir -p "$work" 2>/dev/null && [ -w "$work" ]; then
    once_if needs_tuning tune "$work/build.lock"
  fi
}
