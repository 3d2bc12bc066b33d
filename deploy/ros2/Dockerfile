# From the top of the checkout:
#   docker build -f deploy/ros2/Dockerfile --build-arg ROS_DISTRO=jazzy -t wayahead:jazzy .
#   docker run --rm --network host wayahead:jazzy wayahead --ros-args -r target:=/person/pose
ARG ROS_DISTRO=jazzy

FROM ros:$ROS_DISTRO-ros-base AS build
COPY --from=golang:1.26 /usr/local/go /usr/local/go
WORKDIR /src
COPY go.mod go.sum ./
RUN /usr/local/go/bin/go mod download
COPY . .
RUN . /opt/ros/$ROS_DISTRO/setup.sh && colcon build --paths . --merge-install --install-base /opt/wayahead

FROM ros:$ROS_DISTRO-ros-base
RUN apt-get update && apt-get install -y --no-install-recommends ros-$ROS_DISTRO-nav2-msgs ros-$ROS_DISTRO-vision-msgs \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/wayahead /opt/wayahead
# Mount parameters, recordings and reports here.
WORKDIR /data
# Fast DDS's shared memory does not reach from the container's root to the host's user.
ENV FASTDDS_BUILTIN_TRANSPORTS=UDPv4
ENTRYPOINT ["bash", "-c", "source /opt/wayahead/setup.bash && exec \"$@\"", "--"]
CMD ["wayahead", "run"]
