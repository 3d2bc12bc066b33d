package node

import (
	"github.com/coreos/go-systemd/v22/daemon"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

// notifyAlive says that the node is ready, feeds the watchdog and sets the line that
// `systemctl status` shows.
func notifyAlive(status string) {
	notify(daemon.SdNotifyReady + "\n" + daemon.SdNotifyWatchdog + "\nSTATUS=" + textfile.Printable(status))
}

func notifyStopping() { notify(daemon.SdNotifyStopping) }

// notify does nothing unless systemd started the node. A failure is for systemd to notice.
func notify(state string) { _, _ = daemon.SdNotify(false, state) }
