package container_test

import (
	"database/sql"
	"encoding/binary"
	"hash/crc32"
	"os"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/wayahead-robotics/wayahead/internal/recording/container"
	rt "github.com/wayahead-robotics/wayahead/internal/recording/recordingtest"
)

func compress(data []byte) []byte { return rt.Must(zstd.NewWriter(nil)).EncodeAll(data, nil) }

// smallMCAP has no summary, and chunks of five messages.
func smallMCAP(compression string, chunks int) []byte {
	record := func(dst []byte, kind byte, fields ...any) []byte {
		var body []byte
		for _, field := range fields {
			if text, ok := field.(string); ok {
				body = append(binary.LittleEndian.AppendUint32(body, uint32(len(text))), text...)
			} else {
				body = rt.Must(binary.Append(body, binary.LittleEndian, field))
			}
		}
		return append(binary.LittleEndian.AppendUint64(append(dst, kind), uint64(len(body))), body...)
	}
	file := record([]byte(container.MCAPMagic), 1, "ros2", "")
	file = record(file, container.MCAPSchema, uint16(1), "std_msgs/msg/UInt32", "ros2msg", "")
	file = record(file, container.MCAPChannel, uint16(7), uint16(1), "/a", "cdr", "")
	for chunk := range chunks {
		var records []byte
		for i := 5 * chunk; i < 5*chunk+5; i++ {
			records = record(records, container.MCAPMessage, uint16(7), uint32(0), int64(i+1), int64(0), rt.Payload(i, 8))
		}
		stored := records
		if compression == "zstd" {
			stored = compress(records)
		}
		file = record(file, container.MCAPChunk, [2]int64{}, int64(len(records)), crc32.ChecksumIEEE(records), compression, int64(len(stored)), stored)
	}
	return append(record(record(file, container.MCAPDataEnd, uint32(0)), container.MCAPFooter, [20]byte{}), container.MCAPMagic...)
}

// smallDB3 has its messages at the times from first on.
func smallDB3(t testing.TB, first, count int, store func([]byte) []byte) []byte {
	t.Helper()
	name := rt.Save(t, nil)
	db := rt.Must(sql.Open("sqlite", name))
	rt.Must(db.Exec(`PRAGMA page_size = 512;
		CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
		INSERT INTO topics VALUES (1, '/a', 'std_msgs/msg/UInt32', 'cdr')`))
	tx := rt.Must(db.Begin())
	for i := first; i < first+count; i++ {
		rt.Must(tx.Exec(`INSERT INTO messages VALUES (NULL, 1, ?, ?)`, i, store(rt.Payload(i, 40))))
	}
	rt.Must(0, tx.Commit())
	rt.Must(0, db.Close())
	return rt.Must(os.ReadFile(name))
}
