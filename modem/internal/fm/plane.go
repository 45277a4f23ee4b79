package fm

// A point has a value y, to be explained by a and b.
type point struct{ a, b, y float64 }

// A plane fits y to a and b. It holds the weighted sums of their products, about their means.
type plane struct {
	mean                  point
	n, aa, ab, bb, ay, by float64
}

// fitPlane gives little weight to points that lie far off, as where the detector slipped, and to all
// of them if most do.
func fitPlane(points []point) (p plane) {
	const rounds, usualMiss = 4, 0.08 // turns
	for round := range rounds {
		last := p
		perA, perB := last.solve(1, 1)
		p = plane{}
		for _, at := range points {
			weight := 1.0
			if round > 0 {
				miss := (at.y - last.mean.y - perA*(at.a-last.mean.a) - perB*(at.b-last.mean.b)) / usualMiss
				weight = 1 / (1 + miss*miss)
			}
			p.add(at, weight)
		}
	}
	return p
}

// add is Welford's update.
func (p *plane) add(at point, weight float64) {
	a, b, y := at.a-p.mean.a, at.b-p.mean.b, at.y-p.mean.y
	p.n += weight
	share := weight / p.n
	p.mean = point{p.mean.a + share*a, p.mean.b + share*b, p.mean.y + share*y}
	weight *= 1 - share
	p.aa, p.ab, p.bb, p.ay, p.by = p.aa+weight*a*a, p.ab+weight*a*b, p.bb+weight*b*b, p.ay+weight*a*y, p.by+weight*b*y
}

// solve returns the two slopes, given so much other evidence that each is zero.
func (p *plane) solve(priorA, priorB float64) (perA, perB float64) {
	aa, bb := p.aa+priorA, p.bb+priorB
	determinant := aa*bb - p.ab*p.ab
	return (p.ay*bb - p.by*p.ab) / determinant, (p.by*aa - p.ay*p.ab) / determinant
}
