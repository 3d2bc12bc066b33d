# deploy/build.sh sets the variables.
name: wayahead
version: ${VERSION}
arch: ${ARCH}
section: science
priority: optional
maintainer: ${MAINTAINER}
homepage: https://github.com/wayahead-robotics/wayahead
license: Apache-2.0
description: |
  real-time path-following controller for ROS robots
  Follows a moving target or a path, predicting where to be instead of lagging
  behind. Runs live on ROS 1, and replays ROS 1 and ROS 2 recordings without ROS.
umask: 0o022

contents:
  - {src: "${BINARY}", dst: /usr/bin/wayahead, expand: true}
  - {src: "${COPYRIGHT}", dst: /usr/share/doc/wayahead/copyright, expand: true}
  - {src: package.xml, dst: /usr/share/wayahead/package.xml}
  - {src: launch, dst: /usr/share/wayahead/launch, type: tree}
  - {src: deploy/settings, dst: /usr/share/wayahead/deploy/settings, type: tree}
  - {src: deploy/wayahead.service, dst: /lib/systemd/system/wayahead.service}
  - {src: deploy/debian/default, dst: /etc/default/wayahead, type: config}
  - {src: deploy/debian/settings.yaml, dst: /etc/wayahead/settings.yaml, type: config}

scripts:
  postinstall: deploy/debian/reload.sh
  preremove: deploy/debian/prerm.sh
  postremove: deploy/debian/reload.sh
