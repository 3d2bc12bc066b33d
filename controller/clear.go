package controller

// ClearObstacles forgets all that scans have shown. The robot stands until the next scan.
func (c *Controller) ClearObstacles() {
	c.perception.reset()
	c.scans.known = false
}
