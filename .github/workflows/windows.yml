name: Windows

on: [push, workflow_dispatch]

jobs:
  build:
    runs-on: windows-latest
    timeout-minutes: 45
    defaults:
      run:
        shell: pwsh
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -c constraints.txt ".[dev]"
      - run: python packaging/build.py
      - name: Self-test both programs from the archive, with no Python on PATH
        run: |
          $folder = Join-Path $env:RUNNER_TEMP "Salle de contrôle"
          Expand-Archive (Get-Item dist/*.zip) $folder
          $env:PATH = "$env:SystemRoot\System32"
          & "$folder\GridSplit\gridsplit.exe" self-test
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          exit (Start-Process "$folder\GridSplit\GridSplit Window.exe" self-test -Wait -PassThru).ExitCode
      - uses: actions/upload-artifact@v4
        with:
          name: gridsplit-windows
          path: dist/*.zip*
      - run: python -m pytest
        env:
          QT_QPA_FONTDIR: C:\Windows\Fonts
