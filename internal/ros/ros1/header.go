package ros1

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

const anyType = "*"

// checkType refuses a peer that asks for another type than that of the named topic or service.
func checkType(name, typeName, md5 string, peer header) error {
	if asked := peer["md5sum"]; asked != anyType && asked != md5 {
		return fmt.Errorf("%s is %s (md5sum %s), but %.100q asks for %.100q (md5sum %.32q)",
			name, typeName, md5, peer["callerid"], peer["type"], asked)
	}
	return nil
}

// A header opens a TCPROS connection, in each direction.
type header map[string]string

// A streamError is a peer's breach of the protocol or of a limit.
type streamError struct{ error }

// prefixSize is that of the length before each header, field and message.
const prefixSize = 4

func appendFrame(dst, body []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(dst, uint32(len(body))), body...)
}

func oversized(size uint32, limit int) error {
	if int64(size) > int64(limit) {
		return streamError{fmt.Errorf("%d bytes announced, over the limit of %d", size, limit)}
	}
	return nil
}

// readFrame reads no byte beyond the frame, and takes memory only for bytes that arrive.
func readFrame(r io.Reader, limit int) ([]byte, error) {
	var size uint32
	if err := binary.Read(r, binary.LittleEndian, &size); err != nil {
		return nil, err
	}
	if err := oversized(size, limit); err != nil {
		return nil, err
	}
	var body bytes.Buffer
	_, err := io.CopyN(&body, r, int64(size))
	return body.Bytes(), err
}

func readHeader(r io.Reader) (header, error) {
	body, err := readFrame(r, maxHeader)
	if err != nil {
		return nil, fmt.Errorf("connection header: %w", err)
	}
	h := header{}
	for len(body) > 0 {
		if len(body) < prefixSize || oversized(binary.LittleEndian.Uint32(body), len(body)-prefixSize) != nil {
			return nil, streamError{errors.New("connection header: a field runs past its end")}
		}
		end := prefixSize + int(binary.LittleEndian.Uint32(body))
		key, value, found := strings.Cut(string(body[prefixSize:end]), "=")
		if !found {
			return nil, streamError{errors.New("connection header: a field has no =")}
		}
		h[key], body = value, body[end:]
	}
	return h, nil
}

func (h header) write(w io.Writer) error {
	var body []byte
	for _, key := range slices.Sorted(maps.Keys(h)) {
		body = appendFrame(body, []byte(key+"="+h[key]))
	}
	_, err := w.Write(appendFrame(nil, body))
	return err
}
