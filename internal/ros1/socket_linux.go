package ros1

import (
	"io"
	"os"
	"runtime"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A poller waits for descriptors in the kernel without telling Go's scheduler, and so keeps
// its processor (Go's P) meanwhile. An ordinary system call would lose it, and on each
// message have to find another and wake the runtime's monitor thread before going on.
// The runtime still preempts it by a signal, for the garbage collector's sake.
type poller struct {
	event int
	fds   []unix.PollFd
}

// longestWait bounds the garbage collector's wait where preemption by signal is turned off.
const longestWait = 100 * time.Millisecond

var processors sync.Mutex

func addProcessors(count int) {
	processors.Lock()
	defer processors.Unlock()
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + count)
}

func (p *poller) open() (err error) {
	if p.event, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK); err != nil {
		return os.NewSyscallError("eventfd", err)
	}
	addProcessors(1)
	return nil
}

func (p *poller) close() {
	closeDescriptor(p.event)
	addProcessors(-1)
}

func (p *poller) wake() {
	one := [8]byte{1}
	writeNow(p.event, one[:])
}

func (p *poller) wait(connections []*inbound, alarm int) error {
	p.fds = p.fds[:0]
	watch := func(fd int) { p.fds = append(p.fds, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN}) }
	for _, in := range connections {
		watch(in.fd)
	}
	watch(p.event)
	watch(alarm)
	timeout := unix.NsecToTimespec(longestWait.Nanoseconds())
	_, _, errno := unix.RawSyscall6(unix.SYS_PPOLL,
		uintptr(unsafe.Pointer(unsafe.SliceData(p.fds))), uintptr(len(p.fds)), uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	if errno != 0 && errno != unix.EINTR {
		return os.NewSyscallError("ppoll", errno)
	}
	if p.readable(len(connections)) {
		var count [8]byte
		_, _ = readNow(p.event, count[:])
	}
	return nil
}

func (p *poller) readable(index int) bool { return p.fds[index].Revents != 0 }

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
