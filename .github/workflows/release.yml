# A tag such as v0.1.0 builds an archive for each system, and drafts a release with them.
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
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, platform: linux-x86_64 }
          - { os: ubuntu-22.04-arm, platform: linux-aarch64 }
          - { os: macos-15, platform: macos-aarch64 }
          - { os: macos-15-intel, platform: macos-x86_64 }
          - { os: windows-latest, platform: windows-x86_64, suffix: .exe }
    runs-on: ${{ matrix.os }}
    env:
      FARDRIVE: target/release/fardrive${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update && cargo +stable build --release --locked
      # Those that need an outside tool, such as mtools, show as ignored.
      - run: cargo +stable test --workspace --locked --no-fail-fast
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "$("$FARDRIVE" --version)" = "fardrive ${GITHUB_REF_NAME#v}"
      - name: Boot the example
        run: |
          "$FARDRIVE" asm examples/hello/hello.asm
          "$FARDRIVE" test examples/hello/*.toml
          "$FARDRIVE" run examples/hello -c "HELLO world"
          test "$(cat examples/hello/GREETED.TXT)" = world
      - run: packaging/archive.sh "$FARDRIVE" ${{ matrix.platform }} dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: dist/*

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum fardrive-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes fardrive-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
