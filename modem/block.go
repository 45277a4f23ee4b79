package modem

// fillBlocks appends samples to a block, and calls process, which empties it, whenever it is full.
// So a receiver sees the same blocks however its input is cut.
func fillBlocks(block *[]float32, samples []float32, process func()) {
	for len(samples) > 0 {
		n := min(len(samples), cap(*block)-len(*block))
		*block, samples = append(*block, samples[:n]...), samples[n:]
		if len(*block) == cap(*block) {
			process()
		}
	}
}
