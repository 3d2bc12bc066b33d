# Settings of wayahead.service. With none it publishes waypoints, and no cmd_vel.
#
# Examples:      /usr/share/wayahead/deploy/settings
# Check a file:  wayahead config --config /etc/wayahead/settings.yaml
