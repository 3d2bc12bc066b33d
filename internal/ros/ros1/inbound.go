package ros1

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const (
	readBuffer = 16 << 10
	// skimLimit bounds the bytes read from one publisher in one turn, so that one that
	// writes faster than we read, or sends a large cloud, cannot hold up a tick.
	skimLimit = 1 << 20
)

type reader struct {
	handler transport.Handler
	kind    *msgs.Type
}

// An inbound is the connection from one publisher. After the handshake only Spin uses it.
type inbound struct {
	traffic
	topic   *topic
	header  header
	readers []reader
	fd      int
	ended   chan error

	buffer     []byte    // received and not yet handled; starts at a frame
	unfinished time.Time // when a part of one last arrived, if the rest has not
}

// receive handles the messages that read supplies without waiting. Of a backlog it skips
// all but the newest, before any handler has spent time on them.
func (in *inbound) receive(read func(fd int, into []byte) (int, error)) error {
	for total := 0; ; {
		in.makeRoom()
		room := in.buffer[len(in.buffer):min(cap(in.buffer), len(in.buffer)+skimLimit)]
		n, readErr := read(in.fd, room)
		in.buffer, total = in.buffer[:len(in.buffer)+n], total+n
		in.bytes.Add(int64(n))

		complete, err := in.countFrames()
		if newest := in.topic.newest; newest > 0 && complete > newest {
			in.skip(complete - newest)
			complete = newest
		}
		if err == nil {
			err = readErr
		}
		if err != nil || n < len(room) || in.topic.newest == 0 || total >= skimLimit {
			in.deliver(complete)
			return err
		}
	}
}

// makeRoom grows the buffer by what has arrived, never by what a length claims.
func (in *inbound) makeRoom() {
	if cap(in.buffer)-len(in.buffer) < readBuffer/4 {
		in.buffer = append(make([]byte, 0, max(readBuffer, 2*len(in.buffer))), in.buffer...)
	}
}

func frameSize(frames []byte) int { return prefixSize + int(binary.LittleEndian.Uint32(frames)) }

// countFrames counts the complete frames up to the first that is not allowed.
func (in *inbound) countFrames() (complete int, err error) {
	for rest := in.buffer; len(rest) >= prefixSize; complete++ {
		if err := oversized(binary.LittleEndian.Uint32(rest), in.topic.maxSize); err != nil {
			return complete, fmt.Errorf("a message: %w%s", err, msgs.SizeRemedy(in.topic.maxSize))
		}
		if frameSize(rest) > len(rest) {
			break
		}
		rest = rest[frameSize(rest):]
	}
	return complete, nil
}

func (in *inbound) skip(frames int) {
	rest := in.buffer
	for range frames {
		rest = rest[frameSize(rest):]
	}
	in.buffer = in.buffer[:copy(in.buffer, rest)]
	in.dropped.Add(int64(frames))
	in.topic.skipped.Add(int64(frames))
}

func (in *inbound) deliver(frames int) {
	rest := in.buffer
	for range frames {
		size := frameSize(rest)
		for _, r := range in.readers {
			r.handler(r.kind, rest[prefixSize:size:size])
		}
		rest = rest[size:]
	}
	if frames > 0 {
		in.messages.Add(int64(frames))
		in.buffer, in.unfinished = in.buffer[:copy(in.buffer, rest)], time.Time{}
	}
	if len(in.buffer) > 0 {
		in.unfinished = time.Now()
	}
}

// stalled reports a publisher that has fallen silent in the middle of a message.
func (in *inbound) stalled() error {
	if !in.unfinished.IsZero() && time.Since(in.unfinished) > completionTimeout {
		return streamError{fmt.Errorf("a message was left unfinished for %v", completionTimeout)}
	}
	return nil
}
