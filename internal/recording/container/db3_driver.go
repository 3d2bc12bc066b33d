//go:build !nodeonly

package container

import _ "modernc.org/sqlite" // registers the driver, which the live node has no use for
