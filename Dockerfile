# docker build --build-arg VERSION=v1.2.3 --tag REGISTRY/hopstream:v1.2.3 .

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION=v0.0.0
RUN --mount=type=cache,target=/root/.cache/go-build \
    mkdir /release && GOOS=$TARGETOS GOARCH=$TARGETARCH deploy/build.sh /release "$VERSION"
RUN install -D -t /image/usr/local/bin /release/hopstream && \
    install -D -m 644 -t /image/usr/share/doc/hopstream /release/*LICENSE* && \
    install -D -m 644 -t /image/etc/ssl/certs /etc/ssl/certs/ca-certificates.crt && \
    install -d -m 1777 /image/tmp && \
    install -d -m 700 -o 65532 -g 65532 /image/var/lib/hopstream

FROM scratch
COPY --from=build /image /
LABEL org.opencontainers.image.title=hopstream org.opencontainers.image.licenses=Apache-2.0
# By number, so that Kubernetes can tell that it is not root.
USER 65532:65532
# The default data_dir is ./data.
WORKDIR /var/lib/hopstream
EXPOSE 8080
ENTRYPOINT ["/usr/local/bin/hopstream"]
CMD ["--help"]
