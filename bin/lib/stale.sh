# shellcheck shell=bash
# Removes the build output that Maven's incremental build would wrongly keep. The caller has read selection.sh.

# Whether the output folder $2 holds a class or resource that has no source in $1.
has_orphans() {
  [ -d "$2" ] && [ -n "$(comm -23 \
    <(cd "$2" && find . -type f | sed 's/\(\$[^/]*\)\{0,1\}\.class$/.java/' | sort -u) \
    <(for kind in java resources; do (cd "$1/$kind" 2>/dev/null && find . -type f); done | sort -u))" ]
}

# Prints the file that the compiler plugin writes whenever it has run the goal $2 in module $1.
compile_record() {
  echo "$1/target/maven-status/maven-compiler-plugin/$2/default-$2/createdFiles.lst"
}

# Whether the pom of one of the modules that follow, or its main classes, are newer than the record $1.
# Maven notices a changed dependency only if it was compiled in the same run.
is_outdated() {
  local record=$1 module
  [ -e "$record" ] || return 1
  for module in "${@:2}"; do
    if [[ $module/pom.xml -nt $record || $(compile_record "$module" compile) -nt $record ]]; then return 0; fi
  done
  return 1
}

remove_stale_classes() {
  local module inputs
  for module in "$@"; do
    read -ra inputs <<<". $module $(dependencies_of "$module" | xargs)"
    if has_orphans "$module/src/main" "$module/target/classes" ||
      is_outdated "$(compile_record "$module" compile)" "${inputs[@]}"; then
      rm -rf "$module"/target/{classes,test-classes,maven-status}
    elif has_orphans "$module/src/test" "$module/target/test-classes" ||
      is_outdated "$(compile_record "$module" testCompile)" "${inputs[@]}"; then
      rm -rf "$module"/target/{test-classes,maven-status/maven-compiler-plugin/testCompile}
    fi
  done
}

# Removes the output of each module that has a class which the linters have not seen, as the launcher and -Dtest build them.
remove_unlinted_builds() {
  local module
  for module in "$@"; do
    if [[ ! -e $module/target/linted || pom.xml -nt $module/target/linted || $module/pom.xml -nt $module/target/linted ]] ||
      [ -n "$(find "$module"/target/{classes,test-classes} -name '*.class' -newer "$module/target/linted" 2>/dev/null)" ]; then
      rm -rf "$module/target"
    fi
  done
}

mark_linted() {
  local module
  for module in "$@"; do
    if [ -d "$module/target" ]; then touch "$module/target/linted"; fi
  done
}
