# Builds the wheels, the source distribution, the binaries and the VS Code extension. A tag such as v0.2.0 also
# attaches them to a draft release. docs/contributing.md says which of these builds have been run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  platform:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-26, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - run: rustup update stable
      - name: Build the binary
        if: runner.os != 'Linux'
        run: cargo build --locked --release --target-dir target/binary
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: 2_28
          rust-toolchain: stable
          # Built in the wheel's container, the binary also runs where the C library is older than the runner's.
          before-script-linux: cargo build --locked --release --target-dir target/binary
          args: --locked --release --strip --manifest-path python/Cargo.toml --target-dir target/wheel --out wheels
      - name: Try and pack the binary
        run: |
          target/binary/release/repairlog examples/paper/salaries.rules
          mkdir packed dist
          cp -r target/binary/release/repairlog${{ matrix.suffix }} README.md LICENSE-* docs examples packed
          tar -czf dist/repairlog-${{ matrix.target }}.tar.gz -C packed .
          cp wheels/*.whl dist
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          repairlog examples/paper/salaries.rules
          python -I -c 'import repairlog; assert repairlog.Engine().run("p(1). raw p(X).")[0].rows == [(1,)]'
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist

  portable:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - run: rustup update stable
      - run: pipx run maturin sdist --manifest-path python/Cargo.toml --out dist
      - run: npm ci && npm run package && mv repairlog.vsix ../../dist
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v7
        with:
          name: portable
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: [platform, portable]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
