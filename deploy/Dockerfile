# From the root of the checkout: docker build -f deploy/Dockerfile -t graphver .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w" -o /graphver ./cmd/graphver \
 && mkdir -p /empty/data /empty/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty/ /
COPY --from=build /graphver /graphver
USER 65532:65532
ENV GRAPHVER_STORE=/data GRAPHVER_LOG_FORMAT=json
VOLUME /data
ENTRYPOINT ["/graphver"]
