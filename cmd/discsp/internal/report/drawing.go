package report

import (
	"fmt"
	"html/template"
	"image"
	"math"
	"slices"
	"strings"

	svg "github.com/ajstarks/svgo"
)

const (
	nodeRadius = 15

	mostLabelRunes = 15
	mostTitleRunes = 28
	// Beyond these, lines are drawn faint, and violated ones over the nodes.
	mostBoldEnds     = 1100
	mostNodesInFront = 400
)

// graphDrawing is the graph without its values, and what graph.js needs to
// show a frame on it.
type graphDrawing struct {
	// SVG is what goes inside an svg element. The origin is its middle.
	SVG     template.HTML `json:"-"`
	Class   string        `json:"-"`
	ViewBox string        `json:"-"`
	// Places has the x, y and radius of each node, and then of each agent.
	Places [][3]int `json:"places"`
	// Outlines has the path of each link that some frame marks.
	Outlines map[int32]string `json:"outlines"`
}

// draw draws the picture with SVGo. Names go only to its Text and Title, which
// escape them.
func (pic *picture) draw(frames []*frame) *graphDrawing {
	var out strings.Builder
	canvas, bounds := svg.New(&out), pic.bounds()
	middle := bounds.Min.Add(bounds.Max).Div(2)
	canvas.Group(class("turning"))
	canvas.Translate(-middle.X, -middle.Y)
	pic.drawLayers(canvas)
	canvas.Gend()
	canvas.Gend()

	width, height := max(bounds.Dx(), 380), max(bounds.Dy(), 380)
	f := &graphDrawing{
		SVG: template.HTML(out.String()), ViewBox: fmt.Sprint(-width/2, -height/2, width, height),
		Places: pic.places(), Outlines: map[int32]string{},
	}
	for _, frame := range frames {
		for _, link := range frame.links {
			if f.Outlines[link] == "" {
				f.Outlines[link] = pic.outline(pic.links[link])
			}
		}
	}
	if pic.named {
		f.Class = "named"
	}
	return f
}

func class(names string) string { return `class="` + names + `"` }

// drawLayers goes from back to front. The empty paths are the script's to fill.
func (pic *picture) drawLayers(canvas *svg.SVG) {
	for _, agent := range pic.agents {
		if len(agent.nodes) > 1 { // an agent with one variable is drawn as that variable
			drawDisc(canvas, agent, "agent")
		}
	}
	canvas.Path(pic.outline(pic.conflict...), class("conflict"+crowding(pic.conflict)))
	pic.drawLinks(canvas)
	for _, layer := range []string{"arrow", "head", "arrow nogood", "head nogood"} {
		canvas.Path("", class(layer))
	}
	violated := class("violated" + crowding(pic.links))
	if len(pic.nodes) <= mostNodesInFront {
		canvas.Path("", violated)
	}
	for node, label := range pic.labels() {
		pic.drawNode(canvas, pic.nodes[node], label)
	}
	if len(pic.nodes) > mostNodesInFront {
		canvas.Path("", violated)
	}
	pic.drawTitles(canvas)
}

func drawDisc(canvas *svg.SVG, agent agentShape, classes string) {
	canvas.Group(class(classes))
	canvas.Title(agent.name)
	canvas.Circle(agent.X, agent.Y, agent.radius)
	canvas.Gend()
}

// drawLinks keeps those between agents apart, so that a few of them stay bold
// however many there are within agents.
func (pic *picture) drawLinks(canvas *svg.SVG) {
	var within, between [][]int32
	var joints strings.Builder
	for _, link := range pic.links {
		if slices.ContainsFunc(link, func(node int32) bool { return pic.nodes[node].agent != pic.nodes[link[0]].agent }) {
			between = append(between, link)
		} else if len(link) > 1 {
			within = append(within, link)
		}
		if len(link) > 2 {
			at := pic.joint(link)
			fmt.Fprintf(&joints, "M%d %dh6v6h-6z", at.X-3, at.Y-3)
		}
	}
	canvas.Path(pic.outline(within...), class("links"+crowding(pic.links)))
	canvas.Path(pic.outline(between...), class("links"+crowding(between)))
	canvas.Path(joints.String(), class("joints"))
}

func crowding(links [][]int32) string {
	if len(slices.Concat(links...)) > mostBoldEnds {
		return " busy"
	}
	return ""
}

// outline is a path: a ring round one node, a line between two, and for more, a
// line from their joint to each.
func (pic *picture) outline(links ...[]int32) string {
	var path strings.Builder
	for _, link := range links {
		start, ends := pic.nodes[link[0]].Point, link[1:]
		if len(link) == 1 {
			fmt.Fprintf(&path, "M%d %da23 23 0 1 0 46 0a23 23 0 1 0 -46 0", start.X-23, start.Y)
		} else if len(link) > 2 {
			start, ends = pic.joint(link), link
		}
		for _, end := range ends {
			fmt.Fprintf(&path, "M%d %dL%d %d", start.X, start.Y, pic.nodes[end].X, pic.nodes[end].Y)
		}
	}
	return path.String()
}

func (pic *picture) joint(link []int32) (sum image.Point) {
	for _, node := range link {
		sum = sum.Add(pic.nodes[node].Point)
	}
	return sum.Div(len(link))
}

// level draws around a point, in a group that stays level when the picture turns.
func level(canvas *svg.SVG, at image.Point, classes string, draw func()) {
	canvas.Translate(at.X, at.Y)
	canvas.Group(class("level " + classes))
	draw()
	canvas.Gend()
	canvas.Gend()
}

func (pic *picture) drawNode(canvas *svg.SVG, node nodeShape, label string) {
	classes := "node unset"
	if len(pic.agents[node.agent].nodes) > 1 {
		classes += " grouped"
	}
	level(canvas, node.Point, classes, func() {
		canvas.Title(node.name)
		for _, pill := range []struct {
			class  string
			radius int
		}{{"moved", nodeRadius + 3}, {"pill", nodeRadius}} {
			r := pill.radius
			canvas.Roundrect(-r, -r, 2*r, 2*r, r, r, class(pill.class))
		}
		canvas.Text(0, 0, "", class("value"))
		canvas.Path("M0-22l8 8-8 8-8-8z", class("blame"))
		if pic.named {
			canvas.Text(0, nodeRadius+12, abridge(label, mostLabelRunes), class("name"))
		}
	})
}

// labels are the nodes' names, less what the picture says already.
func (pic *picture) labels() []string {
	labels := make([]string, len(pic.nodes))
	for i, node := range pic.nodes {
		labels[i] = local(node.name, pic.agents[node.agent].name)
	}
	// Where every agent has one variable of the same name, the agent's name says more.
	uniform := len(slices.Compact(slices.Clone(labels))) == 1
	for i, node := range pic.nodes {
		switch agent := pic.agents[node.agent]; {
		case len(agent.nodes) > 1:
		case uniform:
			labels[i] = agent.name
		default:
			labels[i] = node.name
		}
	}
	return labels
}

// drawTitles names the discs if they are few, and draws the coordinator over all else.
func (pic *picture) drawTitles(canvas *svg.SVG) {
	discs := slices.DeleteFunc(slices.Clone(pic.agents), func(agent agentShape) bool { return len(agent.nodes) == 1 })
	for _, agent := range discs {
		y, size := -agent.radius, pic.titleSize()
		if len(agent.nodes) == 0 {
			drawDisc(canvas, agent, "agent hub")
			y, size = 0, agent.radius*27/100
		} else if len(discs) > smallNodes+1 {
			continue
		}
		level(canvas, agent.Point, "agent", func() {
			canvas.Text(0, y, abridge(agent.name, mostTitleRunes), fmt.Sprintf(`font-size="%d"`, size))
		})
	}
}

func (pic *picture) titleSize() int { return max(16, round(1.8*math.Sqrt(float64(len(pic.nodes))))) }

// bounds leaves a margin for the titles.
func (pic *picture) bounds() (all image.Rectangle) {
	for _, agent := range pic.agents {
		all = all.Union(image.Rectangle{Min: agent.Point, Max: agent.Point}.Inset(-agent.radius - pic.titleSize() - 6))
	}
	return all
}

func (pic *picture) places() [][3]int {
	places := make([][3]int, 0, len(pic.nodes)+len(pic.agents))
	for _, node := range pic.nodes {
		places = append(places, [3]int{node.X, node.Y, nodeRadius})
	}
	for _, agent := range pic.agents {
		place := [3]int{agent.X, agent.Y, agent.radius}
		if len(agent.nodes) == 1 {
			place = places[agent.nodes[0]]
		}
		places = append(places, place)
	}
	return places
}
