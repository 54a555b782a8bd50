name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      # This installs the dependencies and builds, as it does in any fresh clone.
      - run: npm test
      - run: npm run test:tools
      - run: npm run lint
      - run: npm run typecheck
