//go:build ros2

package ros2

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// Fast DDS talks to nodes on the same machine through files in /dev/shm, which only their owner may write. The nodes of
// another user then find each other, but no message arrives, and nothing says so. sudo and Docker both run as root.

const transportsVariable = "FASTDDS_BUILTIN_TRANSPORTS"

// avoidSharedMemory has Fast DDS use the network alone if another user's nodes are there already. Otherwise shared memory
// stays, since it carries large clouds better.
func (n *Node) avoidSharedMemory() {
	chosen := cmp.Or(os.Getenv(transportsVariable), os.Getenv("FASTDDS_DEFAULT_PROFILES_FILE"), os.Getenv("FASTRTPS_DEFAULT_PROFILES_FILE"))
	if other := otherUser(); other != "" && chosen == "" && os.Setenv(transportsVariable, "UDPv4") == nil {
		n.transportNote = fmt.Sprintf("Fast DDS's shared memory does not reach the nodes of the user %s, so %s is set to UDPv4", other, transportsVariable)
	}
}

// TransportNote says why shared memory is not used, if the node chose so.
func (n *Node) TransportNote() string { return n.transportNote }

// Trouble says so if another user's nodes cannot reach this one. Any goroutine may ask.
func (n *Node) Trouble() error {
	other := otherUser()
	if other == "" || !usesSharedMemory() {
		return nil
	}
	return fmt.Errorf("nodes of the user %s have run here, and Fast DDS's shared memory does not carry their messages to another user: "+
		"run wayahead as %s, or with %s=UDPv4 (ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST or a profile may overrule that)",
		other, other, transportsVariable)
}

// segmentPrefixes are those of Fast DDS 2 and 3.
var segmentPrefixes = []string{"/dev/shm/fastrtps_", "/dev/shm/fastdds_"}

// otherUser names somebody else who has ports in shared memory, if anybody does.
func otherUser() string {
	for _, prefix := range segmentPrefixes {
		ports, _ := filepath.Glob(prefix + "port*")
		for _, port := range ports {
			var status syscall.Stat_t
			if syscall.Stat(port, &status) != nil || int(status.Uid) == os.Geteuid() {
				continue
			}
			id := strconv.Itoa(int(status.Uid))
			if account, err := user.LookupId(id); err == nil {
				return account.Username
			}
			return id
		}
	}
	return ""
}

// usesSharedMemory looks at what this process has mapped, since rcl cannot tell.
func usesSharedMemory() bool {
	mapped, _ := os.ReadFile("/proc/self/maps")
	return strings.Contains(string(mapped), segmentPrefixes[0]) || strings.Contains(string(mapped), segmentPrefixes[1])
}
