# Settings of wayahead.service. With no more than this it publishes waypoints, and no cmd_vel.
#
# Examples:      /usr/share/wayahead/deploy/settings
# Check a file:  wayahead config --config /etc/wayahead/settings.yaml

# A robot that boots, or whose service restarts, stands until: rosservice call /wayahead/enable true
start_disabled: true
