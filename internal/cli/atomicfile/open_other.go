//go:build !linux

package atomicfile

import "os"

func openDraft(name string) (*os.File, error) { return openNamedDraft(name) }

func closeDraft(file *os.File, _ string) error { return file.Close() }

func openStream(name string) (*os.File, error) { return openAppending(name) }
