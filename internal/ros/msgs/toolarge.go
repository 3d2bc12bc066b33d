package msgs

// SizeRemedy returns what to add to a complaint about a message that is over a limit, in bytes.
// It is empty for the small limits, which only a faulty sender exceeds.
func SizeRemedy(limit int) string {
	if limit < MaxMessageSize {
		return ""
	}
	return "; send fewer points, such as by the camera driver's decimation or a voxel filter"
}
