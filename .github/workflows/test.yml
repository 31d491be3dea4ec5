# Runs the tests on Linux, macOS and Windows. docs/contributing.md says what has been run where.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, macos-26, windows-2025]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: rustup update stable
      - name: Test the engine and the command
        run: cargo test --locked --no-fail-fast
      - name: Test the Python package
        if: ${{ !cancelled() }}
        run: |
          pip install -r python/tests/requirements.txt
          maturin build --locked --manifest-path python/Cargo.toml --out target/wheels
          pip install target/wheels/*.whl
          pytest python/tests
      - name: Test the VS Code extension
        if: ${{ !cancelled() }}
        run: npm ci && npm test
        working-directory: editors/vscode
