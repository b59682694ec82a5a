name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-22.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The tests of clusters make namespaces, and that of the archive changes its root.
      - run: |
          git config --global --add safe.directory "$PWD"
          sudo --preserve-env env "PATH=$PATH" "HOME=$HOME" .ci/run

  release:
    # The C headers of a later Ubuntu ask for symbols that glibc 2.17 lacks.
    runs-on: ubuntu-22.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/release
      - run: sudo tests/release target/dist
      - if: github.ref_type == 'tag'
        run: cargo package --locked --workspace && .ci/portability
      - uses: actions/upload-artifact@v4
        with:
          name: polyfleet-x86_64-linux
          path: target/dist
