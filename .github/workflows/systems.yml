# Real Windows and macOS. This has never been run: expect to mend it, and then correct the README's table.
name: Windows and macOS

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  engine:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install -e ".[dev]"
      - name: Make a bundle and a share for tests/windows
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          python -m scripts.build_bundle win_amd64 3.12 --folder $env:RUNNER_TEMP\bundle
          New-Item -ItemType Directory $env:RUNNER_TEMP\share
          New-SmbShare -Name gisrisk -Path $env:RUNNER_TEMP\share -FullAccess $env:USERNAME
          "GISRISK_BUNDLE=$env:RUNNER_TEMP\bundle" >> $env:GITHUB_ENV
          "GISRISK_SHARE=\\localhost\gisrisk" >> $env:GITHUB_ENV
      - run: gisrisk demo
      - run: python -m pytest -q -n 2 --dist loadfile

  qgis:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      QT_QPA_PLATFORM: offscreen
      QGIS_PLUGINPATH: ${{ github.workspace }}/unpacked
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m scripts.build_plugin && python -m zipfile -e dist/gisrisk_qgis.zip unpacked
      - if: runner.os == 'Windows'
        run: |
          choco install qgis --yes --no-progress
          echo "PROCESS=$(find "/c/Program Files"/QGIS*/bin -name 'qgis_process-qgis*.bat' | head -1)" >> "$GITHUB_ENV"
      - if: runner.os == 'macOS'
        run: |
          brew install --cask qgis
          echo "PROCESS=$(find /Applications/QGIS*.app -type f -name qgis_process | head -1)" >> "$GITHUB_ENV"
      - name: Set up the engine, and rank the sample twice
        run: |
          "$PROCESS" plugins enable gisrisk_qgis
          "$PROCESS" run gisrisk:setupengine
          for output in ranking.shp ranking.shp; do
            "$PROCESS" run gisrisk:vaultrisk -- VAULTS=sample_layers/helsinki.gpkg OUT_VAULTS=$output
          done
          test -s ranking.dbf
