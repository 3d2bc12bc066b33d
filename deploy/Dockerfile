# From the top of the checkout:
#   docker build -f deploy/Dockerfile -t wayahead .
#   docker run --rm --network host -e ROS_MASTER_URI -e ROS_IP=127.0.0.1 wayahead run target:=/person/pose
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w" -o /wayahead ./cmd/wayahead

FROM scratch
COPY --from=build /wayahead /wayahead
USER 65532:65532
# Mount settings, recordings and reports here.
WORKDIR /data
ENTRYPOINT ["/wayahead"]
CMD ["run"]
