package transport

import (
	"os"
	"runtime"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Poller waits for descriptors in the kernel without telling Go's scheduler, and so keeps
// its processor (Go's P) meanwhile. An ordinary system call or a call of C would lose it, and on
// each message have to find another and wake the runtime's monitor thread before going on.
// The runtime still preempts it by a signal, for the garbage collector's sake.
type Poller struct {
	event int
	fds   []unix.PollFd
	// waited says that fds are those of the last Wait.
	waited bool
}

// longestWait bounds the garbage collector's wait where preemption by signal is turned off.
const longestWait = 100 * time.Millisecond

var processors sync.Mutex

func addProcessors(count int) {
	processors.Lock()
	defer processors.Unlock()
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + count)
}

// Open readies the poller, which must then be closed.
func (p *Poller) Open() (err error) {
	if p.event, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK); err != nil {
		return os.NewSyscallError("eventfd", err)
	}
	addProcessors(1)
	return nil
}

// Close releases it.
func (p *Poller) Close() {
	_ = unix.Close(p.event)
	addProcessors(-1)
}

// Event returns the eventfd that Wake adds to, for code in C.
func (p *Poller) Event() int { return p.event }

// Wake makes the current or next Wait return. Any goroutine may call it until Close.
func (p *Poller) Wake() { p.transfer(unix.SYS_WRITE) }

func (p *Poller) transfer(call uintptr) {
	count := uint64(1)
	_, _, _ = unix.RawSyscall(call, uintptr(p.event), uintptr(unsafe.Pointer(&count)), unsafe.Sizeof(count)) // it never blocks
}

// Watch adds a descriptor to those of the next Wait. A negative one is never readable.
func (p *Poller) Watch(fd int) {
	if p.waited {
		p.fds, p.waited = p.fds[:0], false
	}
	p.fds = append(p.fds, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN})
}

// Wait returns when a descriptor is readable or Wake is called, and several times a second for no reason.
func (p *Poller) Wait() error {
	p.Watch(p.event)
	p.waited = true
	timeout := unix.NsecToTimespec(longestWait.Nanoseconds())
	_, _, errno := unix.RawSyscall6(unix.SYS_PPOLL,
		uintptr(unsafe.Pointer(unsafe.SliceData(p.fds))), uintptr(len(p.fds)), uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	if errno != 0 && errno != unix.EINTR {
		return os.NewSyscallError("ppoll", errno)
	}
	if p.Readable(len(p.fds) - 1) {
		p.transfer(unix.SYS_READ)
	}
	return nil
}

// Readable reports on the last Wait's descriptors, in the order of Watch.
func (p *Poller) Readable(index int) bool { return p.fds[index].Revents != 0 }
