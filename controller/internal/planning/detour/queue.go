package detour

import "math"

// queue is a binary heap of nodes. An entry holds the priority's bits above the node's
// number, so ties break the same way every time. When it is full it takes no more.
type queue []uint64

func (q *queue) push(node int, priority float64) {
	if len(*q) == cap(*q) {
		return
	}
	entry := uint64(math.Float32bits(float32(priority)))<<32 | uint64(node)
	heap := append(*q, entry)
	i := len(heap) - 1
	for ; i > 0 && heap[(i-1)/2] > entry; i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = entry, heap
}

func (q *queue) pop() (node int, priority float64) {
	heap := *q
	top, last := heap[0], len(heap)-1
	entry, i := heap[last], 0
	for child := 1; child < last; child = 2*i + 1 {
		if child+1 < last && heap[child+1] < heap[child] {
			child++
		}
		if heap[child] >= entry {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i], *q = entry, heap[:last]
	return int(uint32(top)), float64(math.Float32frombits(uint32(top >> 32)))
}
