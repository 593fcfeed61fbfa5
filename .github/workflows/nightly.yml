name: Nightly campaign

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      seconds:
        description: How long to search
        default: "3600"

permissions:
  contents: read

jobs:
  campaign:
    runs-on: ubuntu-latest
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install --constraint constraints.txt .
      - run: ci/nightly qetcheck-out/nightly "$SEARCH_SECONDS"
        env:
          SEARCH_SECONDS: ${{ inputs.seconds || '3600' }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: campaign
          path: qetcheck-out/nightly
