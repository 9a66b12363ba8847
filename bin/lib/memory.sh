# shellcheck shell=sh
# Sizes the JVM by the memory that it may use. The images use this too, so it is for any POSIX shell.

# Prints the option that gives the JVM the limit in TIERSIFT_MEMORY. Without that, the JVM takes its container's or machine's.
memory_limit_option() {
  [ -n "${TIERSIFT_MEMORY:-}" ] || return 0
  amount=${TIERSIFT_MEMORY%%[!0-9]*}
  case $amount/${TIERSIFT_MEMORY#"$amount"} in
    [1-9]*/G | [1-9]*/Gi | [1-9]*/GiB) mebibytes=$((amount * 1024)) ;;
    [1-9]*/M | [1-9]*/Mi | [1-9]*/MiB) mebibytes=$amount ;;
    *) mebibytes=0 ;;
  esac
  if [ ${#amount} -gt 8 ] || [ "$mebibytes" -lt 512 ]; then
    echo "tiersift: TIERSIFT_MEMORY must be a whole number of MiB or GiB, at least 512MiB, such as 4GiB." >&2
    return 2
  fi
  echo "-XX:MaxRAM=${mebibytes}m"
}

# Prints the options for the appliance's garbage collector, given the command that starts its JVM.
# The serial collector needs the least time and memory, but its pauses grow with the heap. So above 2 GiB G1 takes over.
collector_options() {
  case ${TIERSIFT_JAVA_OPTS:-} in *-XX:[+-]Use*GC*) return 0 ;; esac
  # The JVM is asked for its heap's size. Of the user's options it gets only those for the heap, since others may start agents.
  for option in ${TIERSIFT_JAVA_OPTS:-}; do
    case $option in -Xm[snx]* | -XX:MaxRAM* | -XX:MaxHeapSize=*) set -- "$@" "$option" ;; esac
  done
  # If an option is wrong, the start that follows says so.
  { "$@" -XX:+PrintFlagsFinal -version 2>&1 || true; } | while read -r _ flag _ bytes _; do
    if [ "$flag" = MaxHeapSize ] && [ "$bytes" -gt 2147483648 ]; then
      # With regions this large, a container's buffer is an ordinary object.
      echo -XX:-UseSerialGC -XX:+UseG1GC -XX:G1HeapRegionSize=16m -Xms384m -Xmn192m
    fi
  done
}
