# Builds the archives of the tagged commit, and their checksums, into dist/: goreleaser release --clean
version: 2
project_name: mvpdsim

builds:
  - main: ./cmd/mvpdsim
    env: [CGO_ENABLED=0, GOWORK=off]
    goos: [darwin, linux, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=false]
    ldflags: ["-s -w -X main.version=v{{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - {goos: windows, formats: [zip]}
    # With one owner and the commit's time, a commit always gives the same archives.
    builds_info: &same {owner: root, group: root, mtime: "{{ .CommitDate }}"}
    files:
      - {src: README.md, info: *same}
      - {src: CHANGELOG.md, info: *same}
      - {src: docs, dst: docs, info: *same}
      - {src: examples, dst: examples, info: *same}
      - {src: simulator/container/compose, dst: simulator/container/compose, info: *same}

checksum:
  name_template: "{{ .ProjectName }}_{{ .Version }}_SHA256SUMS"

# CHANGELOG.md is written for users, and nothing is uploaded.
changelog: {disable: true}
release: {disable: true}
