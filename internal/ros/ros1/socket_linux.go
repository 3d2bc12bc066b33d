package ros1

import (
	"io"
	"unsafe"

	"golang.org/x/sys/unix"
)

// transfer reads or writes a descriptor that never blocks, so the runtime need not be told.
func transfer(call uintptr, fd int, data []byte) (int, unix.Errno) {
	n, _, errno := unix.RawSyscall(call, uintptr(fd), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)))
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}

// readNow returns what has arrived, which may be nothing.
func readNow(fd int, into []byte) (int, error) {
	n, errno := transfer(unix.SYS_READ, fd, into)
	switch {
	case n > 0 || errno == unix.EAGAIN || errno == unix.EINTR:
		return n, nil
	case errno == 0:
		return 0, io.EOF
	}
	return 0, errno
}

// writeNow returns how much the kernel took. A failure is left for a blocking write to find.
func writeNow(fd int, data []byte) int {
	n, _ := transfer(unix.SYS_WRITE, fd, data)
	return n
}

func duplicate(fd int) (int, error) { return unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0) }

func closeDescriptor(fd int) { _ = unix.Close(fd) }

// persevere makes a connection to a subscriber outlast a cut link and resume soon after.
// Ending it would be worse: a subscriber only listens, and would not notice for a minute.
// Each option is a bonus that an older kernel may lack.
func persevere(fd int) {
	const tcpRTOMaxMS = 44 // since Linux 6.15
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 15*60*1000)
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, unix.TCP_THIN_LINEAR_TIMEOUTS, 1)
	_ = unix.SetsockoptInt(fd, unix.IPPROTO_TCP, tcpRTOMaxMS, 1000)
}
