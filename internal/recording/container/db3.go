package container

import (
	"cmp"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	sqliteMagic  = "SQLite format 3\x00"
	rowsPerBlock = 2048
)

// A db3 reads the SQLite files of ROS 2. Its blocks are ranges of row ids, so that
// it needs no index, which a truncated file has lost.
type db3 struct {
	*File
	db *sql.DB
	// cut is the damage of a file that is shorter than its header says.
	cut error
}

func openDB3(f *File) error {
	d := &db3{File: f}
	if err := d.dropPartialPage(); err != nil {
		return err
	}
	path, err := filepath.Abs(cmp.Or(f.scratch, f.name))
	if err != nil {
		return err
	}
	// With writable_schema, SQLite opens a file that is shorter than its header says.
	options := "mode=ro&_pragma=writable_schema(1)&_pragma=trusted_schema(0)"
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() == 0 {
		// Nothing waits in a log, so no lock file is needed and the folder may be read-only.
		options += "&immutable=1"
	}
	d.db, err = sql.Open("sqlite", (&url.URL{Scheme: "file", Path: filepath.ToSlash(path), RawQuery: options}).String())
	if err != nil {
		return err
	}
	d.db.SetMaxOpenConns(1)
	f.format = d
	if err := d.readTopics(); err != nil && (d.cut != nil || errors.Is(err, errNoTables)) {
		return fmt.Errorf("%w, %w", cmp.Or(d.cut, err), ErrNoMessages)
	} else if err != nil {
		return fmt.Errorf("this database is no ROS 2 bag, or is damaged (%w); name a recording", err)
	}
	if err := f.survey(0); err != nil {
		return err
	}
	return f.noteScanEnd(d.cut, block{from: math.MaxInt64})
}

func (d *db3) Close() error { return d.db.Close() }

// dropPartialPage is needed because SQLite would fill it up with zeros, and pass those off as data.
func (d *db3) dropPartialPage() error {
	var header [32]byte
	_, _ = d.content.ReadAt(header[:], 0) // SQLite refuses a file that short.
	pageSize, pages := int64(binary.BigEndian.Uint16(header[16:])), int64(binary.BigEndian.Uint32(header[28:]))
	if pageSize <= 1 {
		pageSize = 1 << 16
	}
	partial := d.size % pageSize
	if partial > 0 || pageSize*pages > d.size {
		d.cut = d.at(0, errCutShort)
	}
	if partial > 0 {
		return d.replaceContent(d.section(0, d.size-partial))
	}
	return nil
}

var errNoTables = errors.New("the database ends")

func (d *db3) readTopics() error {
	// A view could compute for ever.
	var tables, others int
	const plainTables = `SELECT count(*) FILTER (WHERE type = 'table' AND name IN ('topics', 'messages')),
		count(*) FILTER (WHERE name NOT LIKE 'sqlite%') FROM pragma_table_list`
	if err := d.db.QueryRow(plainTables).Scan(&tables, &others); err == nil && others == 0 {
		return errNoTables
	} else if err != nil || tables != 2 {
		return cmp.Or(err, errors.New("no tables of topics and messages"))
	}
	rows, err := d.db.Query(`SELECT id, name, type, serialization_format FROM topics`)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var id uint32
		var name, typeName, encoding string
		if err := rows.Scan(&id, &name, &typeName, &encoding); err != nil {
			return err
		}
		if err := d.addChannel(id, name, typeName, encoding); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (d *db3) scan(from, _ int64, into *batch) (int64, error) {
	next, full, err := d.readRows(from, into)
	switch {
	case isRefusal(err):
		return next, err
	case err != nil && d.cut != nil:
		return next, d.cut
	case err != nil:
		return next, fmt.Errorf("damaged at row %d (%s)", next, err.Error())
	case !full || next <= from:
		return next, io.EOF
	}
	return next, nil
}

// readRows reads a block, which is full with rowsPerBlock rows or surveyStride bytes. That goes
// by the rows' lengths, whichever are wanted, so that every pass finds the same blocks.
func (d *db3) readRows(from int64, into *batch) (next int64, full bool, err error) {
	var wanted []string
	for id := range into.wanted {
		wanted = append(wanted, strconv.FormatUint(uint64(id), 10))
	}
	rows, err := d.db.Query(`SELECT rowid, topic_id, timestamp, coalesce(length(data), 0),
		CASE WHEN topic_id IN (`+strings.Join(wanted, ",")+`) AND length(data) <= ? THEN data END
		FROM messages WHERE rowid >= ? ORDER BY rowid`, msgs.MaxMessageSize, from)
	if err != nil {
		return from, false, err
	}
	defer rows.Close()
	var row, received, length, count, size int64
	var channel uint32
	var data sql.RawBytes
	for next = from; !full && rows.Next(); next = row + 1 {
		if err := rows.Scan(&row, &channel, &received, &length, &data); err != nil {
			return next, false, err
		}
		if err := into.add(channel, timing.Time(received), length, data); err != nil {
			return next, false, err
		}
		count, size = count+1, size+length
		full = count == rowsPerBlock || size >= surveyStride
	}
	return next, full, rows.Err()
}
