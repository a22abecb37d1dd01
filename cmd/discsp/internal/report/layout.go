package report

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Lengths are in the picture's units, like nodeRadius.
const (
	namedSpacing = 88 // between nodes that show their names
	plainSpacing = 42
	aspect       = 1.75 // of the picture, which a narrow screen turns on its side

	mostOnRing = 8 // nodes around a disc, or discs around the picture
)

// disc is the room of one agent.
type disc struct {
	centre r2.Vec
	radius float64
}

// arrange places an agent's nodes around its centre, and returns the radius
// that holds them.
func arrange(nodes int, spacing float64) ([]r2.Vec, float64) {
	places, reach := make([]r2.Vec, nodes), 0.0
	if nodes <= 1 {
		return places, min(spacing/2, 32)
	}
	for i := range places {
		radius, angle := spacing/2/math.Sin(math.Pi/float64(nodes)), math.Pi*(1+2*float64(i)/float64(nodes))
		if nodes > mostOnRing {
			// Vogel's sunflower fills a disc evenly.
			radius, angle = 0.6*spacing*math.Sqrt(float64(i)+0.5), float64(i)*math.Pi*(3-math.Sqrt(5))
		}
		places[i], reach = polar(radius, angle), max(reach, radius)
	}
	return places, reach + 0.6*spacing
}

func polar(radius, angle float64) r2.Vec {
	return r2.Vec{X: radius * math.Cos(angle), Y: radius * math.Sin(angle)}
}

// place gives the discs their centres: neighbours near, and none over another.
// If hub is set, the last disc is the coordinator's and goes in the middle.
func place(discs []disc, pairs [][2]int, hub bool, gap float64) {
	agents := discs
	if hub {
		agents = discs[:len(discs)-1]
	}
	n := len(agents)
	if dense := 4*len(pairs) > n*(n-1); n <= mostOnRing || dense && n <= smallNodes/2 {
		ring(agents, hub, gap)
	} else {
		spread(agents, stress(n, pairs), gap)
	}
	separate(discs, gap)
}

func ring(discs []disc, hub bool, gap float64) {
	widest := 0.0
	for _, d := range discs {
		widest = max(widest, d.radius)
	}
	n, radius := float64(len(discs)), 0.0
	if n > 1 {
		radius = (widest + gap) / math.Sin(math.Pi/n)
	}
	if hub {
		radius = max(radius, widest+2*gap)
	}
	start := -math.Pi/2 - math.Pi/n // so that the top is level
	for i := range discs {
		at := polar(radius, start+2*math.Pi*float64(i)/n)
		switch {
		case n == 3 && hub: // a diamond, with the hub on top and out of the links' way
			at.Y = 0.55*at.Y + 0.8*radius
		case n == 3: // the third fits between the others
			at.Y *= 0.55
		}
		discs[i].centre = r2.Vec{X: at.X * aspect, Y: at.Y}
	}
}

// spread turns a layout so that its longest side is level, and stretches it over
// an ellipse with room for all the discs.
func spread(discs []disc, places []r2.Vec, gap float64) {
	const packing, rim = 0.55, 1.9      // the rim is in deviations
	n, area := float64(len(discs)), 0.0 // over π
	var middle r2.Vec
	for i, d := range discs {
		room := d.radius + gap/2
		middle, area = r2.Add(middle, r2.Scale(1/n, places[i])), area+room*room/packing
	}
	var xx, xy, yy float64
	for _, at := range places {
		at = r2.Sub(at, middle)
		xx, xy, yy = xx+at.X*at.X/n, xy+at.X*at.Y/n, yy+at.Y*at.Y/n
	}
	level, uneven := r2.NewRotation(-math.Atan2(2*xy, xx-yy)/2, middle), math.Hypot((xx-yy)/2, xy)
	long, short := math.Sqrt((xx+yy)/2+uneven), math.Sqrt(max((xx+yy)/2-uneven, 1e-9))
	deviation := math.Sqrt(area/aspect) / 2 // of a filled ellipse, upright
	for i, at := range places {
		at = r2.Sub(level.Rotate(at), middle)
		at = r2.Vec{X: at.X / long, Y: at.Y / short}
		if far := r2.Norm(at); far > rim {
			at = r2.Scale((rim+(far-rim)/4)/far, at) // or a few stragglers would shrink the rest
		}
		discs[i].centre = r2.Vec{X: at.X * deviation * aspect, Y: at.Y * deviation}
	}
}

// face gives each node of a disc one of the places, as near as can be to the
// side that it is pulled to.
func face(places, pulls []r2.Vec) {
	for range 4 {
		for i := range places {
			for j := range i {
				if r2.Dot(r2.Sub(pulls[i], pulls[j]), r2.Sub(places[j], places[i])) > 0 {
					places[i], places[j] = places[j], places[i]
				}
			}
		}
	}
}

// separate pushes apart the discs that are closer than gap. If that is slow to
// settle, it makes more room.
func separate(discs []disc, gap float64) {
	for pass, moved := 0, true; moved && pass < 300; pass++ {
		moved = false
		for i := 0; pass > 30 && i < len(discs); i++ {
			discs[i].centre = r2.Scale(1.004, discs[i].centre)
		}
		for i := range discs {
			for j := range i {
				a, b := &discs[i], &discs[j]
				away, needed := r2.Sub(a.centre, b.centre), a.radius+b.radius+gap
				if r2.Norm2(away) < (needed-1)*(needed-1) {
					push := polar((needed-r2.Norm(away))*0.6, math.Atan2(away.Y, away.X))
					a.centre, b.centre, moved = r2.Add(a.centre, push), r2.Sub(b.centre, push), true
				}
			}
		}
	}
}
