# Builds the wheels, the source distribution, the binaries and the VS Code extension. A tag such as v0.2.0 also
# attaches them to a draft release. docs/architecture.md says which of these builds have been run.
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
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-latest, target: aarch64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - run: rustup update stable
      - name: Build and try the binary
        run: |
          cargo build --locked --release
          target/release/repairlog examples/paper/salaries.rules
          mkdir packed dist
          cp -r target/release/repairlog${{ matrix.suffix }} README.md LICENSE-* docs examples packed
          tar -czf dist/repairlog-${{ matrix.target }}.tar.gz -C packed .
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: 2_28
          rust-toolchain: stable
          args: --locked --release --strip --manifest-path python/Cargo.toml --target-dir target/wheel --out dist
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          repairlog examples/paper/salaries.rules
          python -I -c 'import repairlog; assert repairlog.Engine().run("p(1). raw p(X).")[0].rows == [(1,)]'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist

  portable:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup update stable
      - run: pipx run maturin sdist --manifest-path python/Cargo.toml --out dist
      - run: npm ci && npm run package && mv repairlog.vsix ../../dist
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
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
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
