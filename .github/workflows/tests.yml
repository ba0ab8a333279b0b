name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    name: Tests, lint, benchmarks and sanitizers
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run

  compilers:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: sudo apt-get update && sudo apt-get install -y gcc-aarch64-linux-gnu gcc-mingw-w64-x86-64 musl-tools
      - run: bash .ci/compilers gcc clang aarch64-linux-gnu-gcc x86_64-w64-mingw32-gcc musl-gcc

  cross:
    name: The wheel for ${{ matrix.name }}, from Debian
    strategy:
      fail-fast: false
      matrix:
        name: [manylinux, aarch64, windows, free-threaded, macos]
    runs-on: ubuntu-24.04
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git ca-certificates curl bzip2
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: git config --global --add safe.directory "$PWD"
      - run: bash .ci/platform ${{ matrix.name }} --quick

  native:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, python: "3.11", pins: "numpy==1.26.4 scipy==1.15.0 tqdm==4.66.0" }
          - { os: ubuntu-24.04-arm, python: "3.12", pins: "" }
          - { os: macos-15, python: "3.13", pins: "" }
          - { os: windows-2025, python: "3.14", pins: "" }
          - { os: ubuntu-24.04, python: "3.14t", pins: "" }
          - { os: ubuntu-24.04, python: "3.15", pins: "" }
          - { os: ubuntu-24.04, python: "3.15t", pins: "" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python .ci/install-peers ${{ matrix.pins }}
      - run: python -m pip install .
      - run: python -m aspr demo
      - run: python -m pytest -n auto --dist worksteal
