# shellcheck shell=bash
# Builds the local cluster's programs from their Go modules, and its images from this machine's files.

: "${cache:?}" "${cluster:?}" "${jdk:?}"
kubernetes_minor=37 kubernetes_patch=2

# Kubernetes names its sibling modules at v0.0.0, so a module that uses it must pin each of them.
build_kubernetes() (
  local release=$kubernetes_minor.$kubernetes_patch version=k8s.io/component-base/version work manifest
  work=$(mktemp -d) && trap 'rm -rf "$work"' EXIT && cd "$work" || exit
  go mod init tools
  go mod download "k8s.io/kubernetes@v1.$release"
  manifest=$(go env GOMODCACHE)/cache/download/k8s.io/kubernetes/@v/v1.$release.mod
  {
    awk -v v="v0.$release" '/=> \.\/staging/ && $1 !~ /sample-/ {print "replace", $1, "=>", $1, v}' "$manifest"
    echo "require k8s.io/kubernetes v1.$release"
    printf 'tool k8s.io/kubernetes/cmd/%s\n' kube-{apiserver,controller-manager,scheduler,proxy} kubelet kubectl
    echo "tool go.etcd.io/etcd/server/v3"
  } >>go.mod
  go mod tidy
  go install -ldflags "-s -w -X $version.gitVersion=v1.$release -X $version.gitMajor=1 -X $version.gitMinor=$kubernetes_minor" tool
  mv "$GOBIN/server" "$GOBIN/etcd"
)

# Puts them on the PATH.
add_cluster_tools() {
  local dir=$cache/tools/kubernetes-1.$kubernetes_minor.$kubernetes_patch coredns
  if [ ! -e "$dir/built" ]; then
    echo "Building Kubernetes and containerd into $dir; this takes ten minutes or more ..." >&2
    GOBIN=$dir CGO_ENABLED=0 build_kubernetes >&2
    (cd / && GOBIN=$dir CGO_ENABLED=0 go install github.com/containerd/containerd/v2/cmd/{containerd,containerd-shim-runc-v2,ctr}@v2.4.2) >&2
    touch "$dir/built"
  fi
  coredns=$(go_tool github.com/coredns/coredns v1.14.7)
  PATH=$dir:${coredns%/*}:$PATH
  add_helm
}

# pack_image NAME ROOT ENTRYPOINT_JSON: the folder ROOT as the one-layer image localhost/NAME:1.
pack_image() (
  work=$(mktemp -d) && cd "$work" || exit
  tar -C "$2" -cf layer.tar .
  printf '{"architecture":"amd64","os":"linux","config":{"Env":["PATH=/opt/java/bin:/bin"],"Entrypoint":%s},
    "rootfs":{"type":"layers","diff_ids":["sha256:%s"]}}' "$3" "$(sha256sum layer.tar | cut -d' ' -f1)" >config.json
  printf '[{"Config":"config.json","RepoTags":["localhost/%s:1"],"Layers":["layer.tar"]}]' "$1" >manifest.json
  tar -cf "$cluster/$1.tar" manifest.json config.json layer.tar
  rm -rf "$work"
)

# pack_postgres ROOT: that folder, with Debian's PostgreSQL.
pack_postgres() (
  home=$(printf '%s\n' /usr/lib/postgresql/* | tail -n 1)
  [ -x "$home/bin/postgres" ] || fail "PostgreSQL is needed. Install it (apt install postgresql)."
  files=$(mktemp -d) && cp -a "$1/." "$files" && mkdir "$files/etc" || exit
  programs=("$home"/bin/{postgres,initdb,pg_dump,psql})
  mapfile -t libraries < <(ldd "${programs[@]}" | grep -o '/[^ ]*\.so[^ ]*' | sort -u)
  cp -L --parents "${programs[@]}" "$home"/lib/{plpgsql,dict_snowball}.so "${libraries[@]}" "$files"
  cp -r --parents "${home/lib/share}" /usr/share/zoneinfo "$files"
  ln -s "${programs[@]}" "$files/bin"
  echo "app:x:1000:1000::/tmp:/bin/sh" >"$files/etc/passwd"
  pack_image postgres "$files" '["postgres"]'
  rm -rf "$files"
)

# The pods' sandbox, the S3 server, a database, and the base of Tiersift's own images.
make_base_images() {
  local files versity
  versity=$(versity_gateway)
  files=$(mktemp -d) && chmod 755 "$files" && mkdir "$files/bin" && mkdir -m 1777 "$files/tmp"
  cp /bin/busybox "$files/bin" && chroot "$files" /bin/busybox --install -s /bin
  pack_image pause "$files" '["sh","-c","trap exit TERM; sleep 2147483647 & wait"]'
  cp "$versity" "$files/bin"
  pack_image bucket "$files" '["versitygw"]'
  rm "$files/bin/versitygw"
  pack_postgres "$files"
  "$jdk/bin/jlink" --add-modules java.se,jdk.unsupported,jdk.management,jdk.net,jdk.zipfs --output "$files/opt/java"
  cp -L --parents /lib64/ld-linux-x86-64.so.2 \
    /lib/x86_64-linux-gnu/lib{c.so.6,m.so.6,dl.so.2,rt.so.1,pthread.so.0,gcc_s.so.1,stdc++.so.6,z.so.1} "$files"
  pack_image java-base "$files" '["java"]'
  rm -rf "$files"
}
