# shellcheck shell=bash
# Works out which servers and tools a run of tests needs, checks for the programs among them, and
# provides the rest. The caller has read common.sh, servers.sh and selection.sh.

: "${cache:?}"
needs=' '

# Each need, and the text by which the source of a test or of its superclass shows it.
# A test with a parameter of the type Cloud runs against all three servers.
need_signs=(
  's3       TIERSIFT_TEST_S3_ENDPOINT|Cloud\.(S3|values)|\(Cloud [a-z]'
  'azure    TIERSIFT_TEST_AZURE_ENDPOINT|Cloud\.(AZURE|values)|\(Cloud [a-z]'
  'gcs      TIERSIFT_TEST_GCS_ENDPOINT|Cloud\.(GCS|values)|\(Cloud [a-z]'
  'clients  aws s3|boto3|s3cmd|rclone|restic'
  'helm     "helm |[ .(]helm\('
  'chromium new Chromium'
  'prometheus exec prometheus'
  'pgbackrest pgbackrest backup'
  'minio    MinioProcess|TIERSIFT_TEST_MINIO_ENDPOINT'
  'minio-server TIERSIFT_TEST_MINIO_ENDPOINT'
  'postgres pg_ctl'
  'barman   barman-cloud'
  'fuse     fusermount'
  'git      git init'
  'acl      setfacl'
  'bsdtar   bsdtar'
  'python   python3'
  'tar      [" ]tar( -|")'
  'unshare  "unshare '
)

need() {
  needs+="$* "
}

is_needed() {
  [[ $needs == *" $1 "* ]]
}

# Adds the needs of the given test files.
add_needs_of() {
  local sources=() file entry name sign
  for file in "$@"; do
    while read -r file; do sources+=("$file"); done < <(with_superclasses "$file")
  done
  [ ${#sources[@]} -gt 0 ] || return 0
  for entry in "${need_signs[@]}"; do
    read -r name sign <<<"$entry"
    if grep -qE "$sign" "${sources[@]}"; then need "$name"; fi
  done
}

missing_names='' missing_packages=''

# Takes a name for the reader, and its package for apt and, if that differs, for Homebrew.
note_missing() {
  local package=$2
  if [[ $OSTYPE == darwin* ]]; then package=${3:-$2}; fi
  if [[ "$missing_packages " != *" $package "* ]]; then
    missing_names+=", $1" missing_packages+=" $package"
  fi
}

# Takes a program and its packages.
expect_program() {
  command -v "$1" >/dev/null || note_missing "$@"
}

expect_venv() {
  python3 -c 'import ensurepip, venv' 2>/dev/null || note_missing "Python's venv" python3-venv python
}

# Go is needed only until the tool is in the cache.
expect_go_for() {
  [ -x "$(go_tool_path "$@")" ] || expect_program go golang go
}

expect_micromamba_for() {
  [ -x "$(conda_tool_path "$@")" ] || command -v micromamba >/dev/null ||
    fail "these tests need micromamba, to install $1 from conda-forge."
}

expect_cluster_programs() {
  expect_program go golang go
  expect_program busybox busybox-static
  expect_program pg_createcluster postgresql
  expect_micromamba_for "${minio_package[@]:?}"
}

expect_local_cluster_programs() {
  local pair
  for pair in unshare:util-linux ip:iproute2 nft:nftables conntrack:conntrack runc:runc \
    /usr/lib/cni/bridge:containernetworking-plugins sysctl:procps; do
    expect_program "${pair%:*}" "${pair#*:}"
  done
}

# Fails with one line that names every missing program, and the command that installs them all.
check_programs() {
  local installer=apt
  (find_jdk) 2>/dev/null || note_missing "a JDK 25 (or TIERSIFT_JAVA_HOME)" openjdk-25-jdk-headless openjdk@25
  expect_program mvn maven
  if is_needed shellcheck && ! command -v shellcheck >/dev/null && [ ! -x "$cache/tools/shellcheck/bin/shellcheck" ]; then
    expect_venv
  fi
  if is_needed s3; then expect_go_for "${versity_gateway_module[@]:?}"; fi
  if is_needed gcs; then expect_go_for "${fake_gcs_server_module[@]:?}"; fi
  if is_needed helm; then expect_micromamba_for "${helm_package[@]:?}"; fi
  if is_needed azure; then
    expect_program node nodejs node
    [ -x "${azurite:?}" ] || expect_program npm npm node
  fi
  if is_needed clients; then
    expect_program rclone rclone
    expect_program restic restic
    [ -e "$cache/tools/s3-clients/installed" ] || expect_venv
  fi
  if is_needed git; then expect_program git git; fi
  if is_needed acl; then expect_program setfacl acl; fi
  if is_needed bsdtar; then expect_program bsdtar libarchive-tools libarchive; fi
  if is_needed python; then expect_program python3 python3 python; fi
  if is_needed tar && [[ $(tar --version 2>/dev/null) != *GNU* ]]; then note_missing "GNU tar" tar gnu-tar; fi
  if is_needed pgbackrest; then
    expect_program pgbackrest pgbackrest
    expect_program pg_createcluster postgresql
  fi
  if is_needed barman; then expect_program barman-cloud-backup barman-cli-cloud; fi
  if is_needed postgres; then expect_program pg_createcluster postgresql; fi
  if is_needed minio; then expect_micromamba_for "${minio_package[@]:?}"; fi
  if is_needed actionlint; then expect_micromamba_for "${actionlint_package[@]:?}"; fi
  if is_needed fuse; then
    expect_program fusermount fuse3
    [[ $(/sbin/ldconfig -p 2>/dev/null) == *libfuse.so.2* ]] || note_missing "libfuse 2" libfuse2
  fi
  if is_needed chromium; then expect_program chromium chromium; fi
  if is_needed prometheus; then expect_program prometheus prometheus; fi
  if is_needed unshare && is_needed slow; then expect_program unshare util-linux; fi
  if is_needed release; then
    expect_program git git
    expect_program curl curl
    expect_program openssl openssl
  fi
  if is_needed kind || is_needed local; then expect_cluster_programs; fi
  if is_needed local; then expect_local_cluster_programs; fi
  if [[ $OSTYPE == darwin* ]]; then installer=brew; fi
  [ -z "$missing_names" ] ||
    fail "these tests need ${missing_names#, }. Install with: $installer install$missing_packages"
}

# Installs the largest of the needed tools side by side, since each installer waits for the network at times.
install_large_tools() {
  local installers=() installer failed=false
  if is_needed clients; then add_s3_clients & installers+=($!); fi
  if is_needed s3; then versity_gateway >/dev/null & installers+=($!); fi
  if is_needed azure; then install_azurite & installers+=($!); fi
  if is_needed gcs; then go_tool "${fake_gcs_server_module[@]}" >/dev/null & installers+=($!); fi
  for installer in ${installers[@]+"${installers[@]}"}; do wait "$installer" || failed=true; done
  if $failed; then exit 1; fi
}

# Installs the needed tools into the cache, and starts the needed servers.
provide_needs() {
  install_large_tools
  if is_needed clients; then add_s3_clients; fi
  if is_needed helm; then add_helm; fi
  if is_needed minio; then add_minio; fi
  if is_needed s3; then start_s3_server; fi
  if is_needed minio-server; then start_minio_server; fi
  if is_needed azure; then start_azure_server; fi
  if is_needed gcs; then start_gcs_server; fi
  await_servers
}
