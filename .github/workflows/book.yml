name: Book

on:
  push:
    branches: [main]
  pull_request:

concurrency:
  group: book-${{ github.ref }}
  cancel-in-progress: true

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    env:
      FOGMR_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      FOGMR_REQUIRE_BROWSER: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - run: make lint book test
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: _build/html
          include-hidden-files: true

  # To a branch, because Colab and Binder open the exported notebooks from there.
  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: site
      - name: Replace the gh-pages branch with the site
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh auth setup-git
          git init --quiet --initial-branch gh-pages
          git add --all
          git -c user.name="github-actions[bot]" \
              -c user.email="github-actions[bot]@users.noreply.github.com" \
              commit --quiet --message "Publish $GITHUB_SHA"
          git push --force "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" gh-pages
