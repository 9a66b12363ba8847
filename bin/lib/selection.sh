# shellcheck shell=bash
# Finds the modules and test classes that Maven's -pl and -Dtest name. The caller has read common.sh
# and is in the checkout's root. Lists are words, since no path of a module or class has a space.

all_modules() {
  sed -n 's#.*<module>\(.*\)</module>.*#\1#p' pom.xml
}

# Prints the modules that a module depends on directly. The artifact of lib/io is tiersift-io.
dependencies_of() {
  local name
  sed -n '/<dependencies>/,$s#.*<artifactId>tiersift-\(.*\)</artifactId>.*#\1#p' "$1/pom.xml" | while read -r name; do
    if [ -d "lib/$name" ]; then echo "lib/$name"; else echo "$name"; fi
  done
}

# Prints the given modules and all that they depend on, as Maven's -am selects them.
with_dependencies() {
  local found=' ' queue=$* module
  while read -r module queue <<<"$queue" && [ -n "$module" ]; do
    if [[ $found != *" $module "* ]]; then
      found+="$module "
      queue+=" $(dependencies_of "$module" | xargs)"
    fi
  done
  echo "$found"
}

# Prints the modules in a value of -pl. For an exclusion or an unknown name it prints all modules,
# which prepares more than the run needs, and leaves the meaning to Maven.
modules_named() {
  local selector module
  for selector in ${1//,/ }; do
    selector=${selector#./} selector=${selector%/} selector=${selector#*:tiersift-}
    module=$(all_modules | grep -Fx -e "$selector" -e "lib/$selector") || module=$(all_modules)
    echo "$module"
  done
}

# Prints the source files of the test classes in the given modules.
tests_in() {
  local module
  for module in "$@"; do
    if [ -d "$module/src/test/java" ]; then find "$module/src/test/java" -name '*Test.java'; fi
  done
}

# Prints a test's source file, and those of its superclasses in the same package.
with_superclasses() {
  local file=$1
  while [ -f "$file" ]; do
    echo "$file"
    file=${file%/*}/$(sed -n 's/^[a-z ]*class [A-Za-z0-9]* extends \([A-Za-z0-9]*\).*/\1/p' "$file").java
  done
}

# Filters the test files on standard input by a class as Surefire names it: CleanTest, *Clean*,
# io.tiersift.engine.CleanTest or engine/**/*Test.java.
matching_class() {
  local name=${1%.java} regex
  name=${name%.class} name=${name%%\$*}
  regex=$(sed 's#\.#/#g; s#[][(){}+|^\\]#\\&#g; s#?#[^/]#g; s#\*\*/#@#g; s#\*#[^/]*#g; s#@#(.*/)?#g' <<<"${name:-*}")
  grep -E "/$regex\.java$" || true
}

# Filters the test files on standard input by the name of a method, which may have wildcards.
having_method() {
  local regex file
  regex=$(sed 's#[[(].*##; s#?#[A-Za-z0-9_]#g; s#\*#[A-Za-z0-9_]*#g' <<<"${1:-*}")
  while read -r file; do
    if with_superclasses "$file" | xargs cat | grep -E " $regex\(" >/dev/null; then echo "$file"; fi
  done
}

# Filters out the test files on standard input that only e2e/cluster/run can run.
without_cluster_tests() {
  local file
  while read -r file; do
    if [[ $file != e2e/cluster/* ]] || ! grep -q 'extends OnCluster' "$file"; then echo "$file"; fi
  done
}

# Prints the test files among $2 that the value of -Dtest in $1 selects, and fails if a name selects none.
# It leaves exclusions and regular expressions to Surefire, so it may print more than will run.
tests_named() {
  local candidates=$2 patterns pattern methods method files selected=
  if [[ $1 != *%regex* ]]; then
    IFS=, read -ra patterns <<<"${1// /}"
    for pattern in "${patterns[@]}"; do
      if [[ -z $pattern || $pattern == !* ]]; then continue; fi
      methods=('*')
      if [[ $pattern == *#?* ]]; then IFS=+ read -ra methods <<<"${pattern#*#}"; fi
      for method in "${methods[@]}"; do
        files=$(matching_class "${pattern%%#*}" <<<"$candidates")
        [ -n "$files" ] || fail "no test class matches ${pattern%%#*}."
        if [ "$method" != '*' ]; then files=$(having_method "$method" <<<"$files"); fi
        [ -n "$files" ] || fail "no test method matches ${pattern%%#*}#$method."
        files=$(without_cluster_tests <<<"$files")
        [ -n "$files" ] || fail "$pattern needs a cluster. Run it with: e2e/cluster/local e2e/cluster/run -Dtest=$pattern"
        selected+=$files$'\n'
      done
    done
  fi
  sort -u <<<"${selected:-$candidates}" | grep .
}
