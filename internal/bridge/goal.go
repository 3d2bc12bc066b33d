package bridge

// Retarget forgets the target, and follows a tf frame from now on or, given none, the poses
// that it is handed.
func (b *Bridge) Retarget(frame string) {
	b.config.TargetFrame = frame
	b.Reset()
	b.sampleWatchedFrame()
}
