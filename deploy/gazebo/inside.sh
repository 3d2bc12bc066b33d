#!/bin/bash
# The part of ./run that takes place in Gazebo's root file system, with the files of the run in /tmp.
set -e
trap 'exit 2' ERR

harness=/var/cache/harness-$(cat harness/* | sha256sum | cut -c -16).so
if [ ! -f "$harness" ]; then
    echo "gazebo: compiling the harness, once" >&2
    partial=$(mktemp -p /var/cache)
    # shellcheck disable=SC2046 # the flags are separate words
    g++ -std=c++17 -DBOOST_BIND_GLOBAL_PLACEHOLDERS -shared -fPIC -o "$partial" harness/harness.cc $(pkg-config --cflags --libs gazebo roscpp)
    mv "$partial" "$harness"
fi

# shellcheck source=/dev/null
. /usr/share/gazebo/setup.sh
export GAZEBO_MODEL_DATABASE_URI='' GAZEBO_IP=127.0.0.1 IGN_IP=127.0.0.1
export ROS_MASTER_URI=http://127.0.0.1:11311 ROS_IP=127.0.0.1
HARNESS=$harness ./referee "$@" </dev/null || exit
