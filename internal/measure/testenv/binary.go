package testenv

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// Cache returns a folder outside the checkout for things that are slow to build.
func Cache(tb testing.TB, name string) string {
	tb.Helper()
	base, err := os.UserCacheDir()
	if err != nil {
		base = os.TempDir()
	}
	dir := filepath.Join(base, "wayahead", name)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		tb.Fatal(err)
	}
	return dir
}

var binary struct {
	sync.Mutex
	path string
}

// Binary returns the path of this checkout's wayahead, alone in its folder. It is built as it is
// shipped, without cgo or the race detector, once for each test process.
func Binary(tb testing.TB) string {
	tb.Helper()
	binary.Lock()
	defer binary.Unlock()
	if binary.path == "" {
		binary.path = build(tb)
	}
	return binary.path
}

func build(tb testing.TB) string {
	tb.Helper()
	watchCheckout()
	checkout := sha256.Sum256([]byte(root))
	path := filepath.Join(Cache(tb, fmt.Sprintf("bin-%x", checkout[:6])), "wayahead")

	// Another package's tests may be running the old file, so replace it whole. Starting from a
	// link to it lets the go command see that it is up to date and skip the linker.
	fresh := fmt.Sprintf("%s.%d", path, os.Getpid())
	defer os.Remove(fresh)
	_ = os.Link(path, fresh)
	cmd := exec.Command("go", "build", "-race=false", "-buildvcs=false", "-o", fresh, "./cmd/wayahead")
	cmd.Dir = root
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	Run(tb, cmd)
	if err := os.Rename(fresh, path); err != nil {
		tb.Fatal(err)
	}
	return path
}

// watchCheckout looks at every file, because go test reuses a result until a file that the test
// process itself looked at has changed.
func watchCheckout() {
	_ = filepath.WalkDir(root, func(path string, _ os.DirEntry, _ error) error {
		if name := filepath.Base(path); name == ".git" || name == "node_modules" {
			return filepath.SkipDir
		}
		_, _ = os.Stat(path)
		return nil
	})
}
