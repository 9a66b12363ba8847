name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 25
          cache: maven
      - uses: actions/setup-go@v5
        with:
          go-version: stable
          cache: false
      - uses: actions/cache@v4
        with:
          path: ~/.cache/tiersift/tools
          key: tools-${{ runner.arch }}-${{ hashFiles('bin/test', 'bin/lib/*.sh') }}
      - name: Allow the user namespace in which the full-disk test mounts a small file system
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends rclone restic prometheus
      - name: Install micromamba, with which the tests install MinIO
        uses: mamba-org/setup-micromamba@v2
      - run: bin/test --all
        env:
          # For the kind cluster. MinIO publishes no image, so the repository names one.
          TIERSIFT_TEST_BUCKET_IMAGE: ${{ vars.MINIO_IMAGE }}
