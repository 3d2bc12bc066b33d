#!/bin/sh
# Installing or upgrading never starts or restarts the service, because it moves a robot.
set -e
if [ -z "${DPKG_ROOT:-}" ] && [ -d /run/systemd/system ]; then
    systemctl daemon-reload
fi
