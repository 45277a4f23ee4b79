package vorbis

import "slices"

// The kinds of residue differ in where a vector's values go.
const (
	strided        = 0 // spread evenly over a partition
	acrossChannels = 2 // in a row, in the channels interleaved; kind 1 has them in a row in one channel
	residueKinds   = 3

	passes = 8
)

// residue describes the fine structure of spectra: partitions that are each a sum of vectors (section 8).
type residue struct {
	kind, begin, end, partitionLen int
	classBook                      *codebook
	books                          [][passes]*codebook // by class

	classes     []int // of each partition of each vector
	interleaved []float32
}

func readResidue(r *bitReader, books []*codebook) *residue {
	s := &residue{kind: r.index(16, residueKinds), begin: r.read(24), end: r.read(24), partitionLen: r.read(24) + 1}
	s.books = make([][passes]*codebook, r.read(6)+1)
	s.classBook = books[r.index(8, len(books))]
	inPasses := make([]int, len(s.books))
	for i := range inPasses {
		inPasses[i] = r.read(3)
		if r.flag() {
			inPasses[i] |= r.read(5) << 3
		}
	}
	for class, mask := range inPasses {
		for pass := range passes {
			if mask>>pass&1 == 1 {
				s.books[class][pass] = books[r.index(8, len(books))]
				r.require(s.books[class][pass].vectors != nil)
			}
		}
	}
	return s
}

// decode adds a packet's values to the spectra of some channels. An encoder may end the packet early.
func (s *residue) decode(r *bitReader, channels []*channel) {
	var coded [][]float32
	for _, c := range channels {
		if c.coded {
			coded = append(coded, c.spectrum)
		}
	}
	if len(coded) == 0 {
		return
	}
	if s.kind != acrossChannels {
		s.decodeVectors(r, coded)
		return
	}
	s.interleaved = append(s.interleaved[:0], make([]float32, len(channels)*len(coded[0]))...)
	s.decodeVectors(r, [][]float32{s.interleaved})
	for i, value := range s.interleaved {
		channels[i%len(channels)].spectrum[i/len(channels)] = value
	}
}

func (s *residue) decodeVectors(r *bitReader, vectors [][]float32) {
	partitions := max(0, min(s.end, len(vectors[0]))-s.begin) / s.partitionLen
	perCode := s.classBook.dimensions
	stride := partitions + perCode
	s.classes = slices.Grow(s.classes[:0], stride*len(vectors))[:stride*len(vectors)]
	for pass := range passes {
		for p := 0; p < partitions && !r.failed; p++ {
			if pass == 0 && p%perCode == 0 {
				for v := range vectors {
					s.readClasses(r, s.classes[v*stride+p:][:perCode])
				}
			}
			for v, vector := range vectors {
				if book := s.books[s.classes[v*stride+p]][pass]; book != nil {
					s.addPartition(r, book, vector[s.begin+p*s.partitionLen:][:s.partitionLen])
				}
			}
		}
	}
}

// readClasses reads one code, whose digits are the classes of the next partitions.
func (s *residue) readClasses(r *bitReader, classes []int) {
	digits := s.classBook.entry(r)
	for i := range slices.Backward(classes) {
		classes[i], digits = digits%len(s.books), digits/len(s.books)
	}
}

func (s *residue) addPartition(r *bitReader, book *codebook, partition []float32) {
	count := len(partition) / book.dimensions
	for i := range count {
		values := book.vector(r)
		if r.failed {
			return
		}
		first, step := i*book.dimensions, 1
		if s.kind == strided {
			first, step = i, count
		}
		for j, value := range values {
			partition[first+j*step] += value
		}
	}
}
