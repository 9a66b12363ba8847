# shellcheck shell=bash
# Builds earlier releases from the repository's history. The caller has read common.sh.

: "${root:?}" "${cache:?}"

# The commit that released each format version.
released_commits=([1]=0027af8)

# Prints the launcher of the release of a format version, building it into the cache once.
released_launcher() {
  local commit=${released_commits[$1]} directory
  directory=$cache/released/$commit
  if [ ! -e "$directory/unpacked" ]; then
    mkdir -p "$directory"
    git -C "$root" archive "$commit" | tar -x -C "$directory" ||
      fail "commit $commit is not in this clone; fetch its history (git fetch --unshallow)."
    touch "$directory/unpacked"
  fi
  "$directory/bin/tiersift" --version >&2
  echo "$directory/bin/tiersift"
}
