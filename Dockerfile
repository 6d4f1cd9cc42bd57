# Any image with go, a shell and the CA bundle will do.
ARG GO_IMAGE=golang:1.26

FROM ${GO_IMAGE} AS build
# WORKDIR makes the folder without needing mkdir.
WORKDIR /out/keys
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /out/mvpdsim ./cmd/mvpdsim

FROM scratch
# For a broker.pdp_url on https.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A named volume takes the owner of the folder that it is mounted on.
COPY --from=build --chown=65532:65532 /out/keys /keys
COPY --from=build /out/mvpdsim /usr/local/bin/mvpdsim
USER 65532:65532
ENV MVPDSIM_LISTEN=0.0.0.0:8080
# Every caller comes from outside the container, so the published port is the boundary. A given admin token still holds.
ENV MVPDSIM_OPEN_CONTROL=true
EXPOSE 8080
HEALTHCHECK --interval=2s --timeout=5s --start-period=60s --retries=3 CMD ["/usr/local/bin/mvpdsim", "health"]
ENTRYPOINT ["/usr/local/bin/mvpdsim"]
