package format_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/discsp/discsp/problem"
	"github.com/discsp/discsp/problem/format"
)

func xcsp3(variables, constraints string) string {
	return `<instance format="XCSP3" type="CSP"><variables>` + variables + "</variables>\n<constraints>" + constraints + `</constraints></instance>`
}

// tags turns "sum{list{x[]} condition{(le,3)}}" into XML.
func tags(short string) string {
	innermost := regexp.MustCompile(`(\w+)((?: \w+="[^"]*")*)\{([^{}]*)\}`)
	for strings.Contains(short, "{") {
		short = innermost.ReplaceAllString(short, "<$1$2>$3</$1>")
	}
	return short
}

func count(values []int, sought ...int) (n int) {
	for _, v := range values {
		if slices.Contains(sought, v) {
			n++
		}
	}
	return n
}

func differ(values ...int) bool {
	return !slices.ContainsFunc(values, func(v int) bool { return count(values, v) > 1 })
}

// xcsp3Cases are over x[0] to x[3], from 0 to 3.
var xcsp3Cases = map[string]func(x []int) bool{
	`intension{function{eq(dist(x[0],x[1]),sqr(x[2]),x[3])}}`:        func(x []int) bool { return abs(x[0]-x[1]) == x[3] && x[2]*x[2] == x[3] },
	`intension{imp(in(x[0],set(1,2)),notin(x[1],1..2))}`:             func(x []int) bool { return count(x[:2], 1, 2) < 2 },
	`intension{xor(x[0],x[1],x[2])}`:                                 func(x []int) bool { return count(x[:3], 0)%2 == 0 },
	`intension{iff(x[0],x[1],x[2])}`:                                 func(x []int) bool { return count(x[:3], 0)%3 == 0 },
	`intension{ne(x[0],x[1],x[2])}`:                                  func(x []int) bool { return differ(x[:3]...) },
	`extension{list{x[0..1] x[0]} supports{(1,*,1) (2,3,*)(0,0,1)}}`: func(x []int) bool { return x[0] == 1 || x[0] == 2 && x[1] == 3 },
	`extension{list{x[0]} conflicts{0 2..3}}`:                        func(x []int) bool { return x[0] == 1 },
	`extension{list{x[0..1]} conflicts id="t"{(1,*)}} extension{list{x[2..3]} conflicts as="t"{}}`: func(x []int) bool {
		return x[0] != 1 && x[2] != 1
	},
	`allDifferent{x[0] add(x[1],1) x[2]}`:                     func(x []int) bool { return differ(x[0], x[1]+1, x[2]) },
	`allDifferent{list{x[]} except{0 1}}`:                     func(x []int) bool { return count(x, 2) < 2 && count(x, 3) < 2 },
	`allDifferent{matrix{(x[0],x[1])(x[2],x[3])}}`:            func(x []int) bool { return x[0] != x[1] && x[2] != x[3] && x[0] != x[2] && x[1] != x[3] },
	`allDifferent{list{x[0..1]} list{x[2..3]} except{(0,1)}}`: func(x []int) bool { return !slices.Equal(x[:2], x[2:]) || x[0] == 0 && x[1] == 1 },
	`allEqual{x[1..3]}`:                                       func(x []int) bool { return count(x[1:], x[1]) == 3 },
	`allEqual{list{x[]} except{0}}`:                           func(x []int) bool { return count(x, 0, slices.Max(x)) == 4 },
	`ordered{list{x[]} operator{ge}}`:                         func(x []int) bool { return x[0] >= x[1] && x[1] >= x[2] && x[2] >= x[3] },
	`ordered{list{x[0..2]} lengths{1 x[3]} operator{lt}}`:     func(x []int) bool { return x[0]+1 < x[1] && x[1]+x[3] < x[2] },
	`lex{list{x[0..2]} list{x[3] 1 x[0]} operator{gt}}`:       func(x []int) bool { return slices.Compare(x[:3], []int{x[3], 1, x[0]}) > 0 },
	`lex{matrix{(x[0],x[1])(x[2],x[3])} operator{le}}`: func(x []int) bool {
		return slices.Compare(x[:2], x[2:]) <= 0 && slices.Compare([]int{x[0], x[2]}, []int{x[1], x[3]}) <= 0
	},
	`sum{list{x[0..2]} coeffs{2x2 -1} condition{(gt,x[3])}}`:  func(x []int) bool { return 2*x[0]+2*x[1]-x[2] > x[3] },
	`sum{list{x[0..1]} coeffs{x[2..3]} condition{(in,2..4)}}`: func(x []int) bool { return abs(x[0]*x[2]+x[1]*x[3]-3) <= 1 },
	`sum{list{x[0..1]} condition{(notin,set(1,4))}}`:          func(x []int) bool { return x[0]+x[1] != 1 && x[0]+x[1] != 4 },
	`count{list{x[0..2]} values{1 x[3]} condition{(eq,2)}}`:   func(x []int) bool { return count(x[:3], 1, x[3]) == 2 },
	`cardinality{list{x[0..2]} values closed="true"{0 1} occurs{1..2 x[3]}}`: func(x []int) bool {
		return count(x[:3], 0, 1) == 3 && count(x[:3], 1) == x[3] && x[3] >= 1 && x[3] <= 2
	},
	`minimum{list{x[0..2]} condition{(eq,x[3])}}`:                    func(x []int) bool { return slices.Min(x[:3]) == x[3] },
	`maximum{list startIndex="1"{x[0..2]} index rank="first"{x[3]}}`: func(x []int) bool { return slices.Index(x, slices.Max(x[:3])) == x[3]-1 },
	`element{list{x[0..2]} value{x[3]}}`:                             func(x []int) bool { return count(x[:3], x[3]) > 0 },
	`element{list{x[0..1]} index{x[2]} condition{(lt,x[3])}}`:        func(x []int) bool { return x[2] < 2 && x[x[2]] < x[3] },
	`element{list{x[0..2]} index rank="last"{x[3]} value{1}}`:        func(x []int) bool { return x[3] < 3 && x[x[3]] == 1 && count(x[x[3]:3], 1) == 1 },
	`element{list startIndex="1"{3 0} index{x[0]} value{x[1]}}`:      func(x []int) bool { return x[0] == 1 && x[1] == 3 || x[0] == 2 && x[1] == 0 },
	`element{matrix startRowIndex="1"{(1,2)(x[3],0)} index{x[0] x[1]} value{x[2]}}`: func(x []int) bool {
		return x[0] >= 1 && x[0] <= 2 && x[1] < 2 && [][]int{{1, 2}, {x[3], 0}}[x[0]-1][x[1]] == x[2]
	},
	`channel{x[0..2]}`: func(x []int) bool { return slices.Max(x[:3]) < 3 && x[x[0]] == 0 && x[x[1]] == 1 && x[x[2]] == 2 },
	`channel{list startIndex="1"{x[0..1]} list{x[2..3]}}`: func(x []int) bool { return x[0] < 2 && x[1] < 2 && x[2+x[0]] == 1 && x[2+x[1]] == 2 },
	`channel{list{x[0]} list{x[1..3]}}`:                   func(x []int) bool { return x[0] < 3 && x[1+x[0]] == 0 },
	`channel{list{x[0..2]} value{x[3]}}`:                  func(x []int) bool { return x[3] < 3 && x[x[3]] == 1 && count(x[:3], 1) == 1 },
	`instantiation{list{x[1..3]} values{2 0x2}}`:          func(x []int) bool { return slices.Equal(x[1:], []int{2, 0, 0}) },
	`block{block{clause{x[0] not(x[1])}}}`:                func(x []int) bool { return x[0] != 0 || x[1] == 0 },
	`regular{list{x[]} transitions{(a,0,a)(a,1,a)(a,1,b)(b,0,c)(b,1,c)} start{a} final{c}}`: func(x []int) bool {
		return slices.Max(x) == 1 && x[2] == 1
	},
	`group{intension{lt(%0,add(%...))} args{x[0] 1} args{x[1] x[2..3]}}`:  func(x []int) bool { return x[0] < 1 && x[1] < x[2]+x[3] },
	`slide{list{x[]} intension{le(%0,%1)}}`:                               slices.IsSorted[[]int],
	`slide circular="true"{list offset="2"{x[]} intension{ne(%0,%2,%1)}}`: func(x []int) bool { return differ(x[:3]...) && differ(x[2], x[3], x[0]) },
	`slide{list{x[0..1]} list{x[2..3]} intension{lt(%0,%1)}}`:             func(x []int) bool { return x[0] < x[2] && x[1] < x[3] },
}

func overFour(constraints string) string {
	return xcsp3(`<array id="x" size="[4]">0..3</array>`, tags(constraints))
}

func TestXCSP3Constraints(t *testing.T) {
	for constraints, want := range xcsp3Cases {
		t.Run(constraints, func(t *testing.T) {
			p := read(t, overFour(constraints), format.Options{})
			requireMeaning(t, p, want)
			requireSameAsYAML(t, p)
			requireSameAsCNF(t, p)
		})
	}
}

func TestAnAutomatonWithManyWordsIsARule(t *testing.T) {
	for _, domain := range []string{"1..3", "1 2 7"} {
		p := read(t, xcsp3(`<array id="x" size="[6]">`+domain+`</array><array id="y" size="[6]">1 2</array>`,
			tags(`regular{list{x[] y[]} transitions{(even,1,odd)(odd,1,even)(even,2,even)(odd,2,odd)} start{even} final{odd}}`)), format.Options{})
		assert.IsType(t, &problem.Expression{}, p.Constraints()[0].Relation())
		requireMeaning(t, p, func(x []int) bool { return slices.Max(x) <= 2 && count(x, 1)%2 == 1 })
	}
}

func TestARuleIsWrittenOnlyIfItReadsBack(t *testing.T) {
	written := 0
	for size := 20; size <= 120; size += 10 {
		p := read(t, xcsp3(fmt.Sprintf(`<array id="x" size="[%d]">1 2</array>`, size),
			tags(`regular{list{x[]} transitions{(even,1,odd)(odd,1,even)(even,2,even)(odd,2,odd)} start{even} final{odd}}`)), format.Options{})
		var yaml strings.Builder
		if err := format.WriteYAML(&yaml, p); err != nil {
			require.ErrorContains(t, err, "cannot be written as a native rule")
			continue
		}
		assert.Len(t, read(t, yaml.String(), format.Options{}).Constraints(), 1)
		written++
	}
	assert.GreaterOrEqual(t, written, 6, "up to 70 variables")
}

func TestXCSP3Variables(t *testing.T) {
	p := read(t, xcsp3(tags(`var id="v"{5} var id="w" as="v"{} var id="s" type="symbolic"{on red-amber}
		array id="m" size="[2][3]"{domain for="m[0][0..1] m[1][2]"{1}}
		array id="n" size="[2]"{domain for="n[1]"{2} domain for="others"{3}}`),
		tags(`sum{list{m[][]} condition{(eq,3)}} intension{ne(s,on)}`)), format.Options{})
	assert.Equal(t, []string{"m[0][0]=1 m[0][1]=1 m[1][2]=1 n[0]=3 n[1]=2 s=red-amber v=5 w=5"}, solutions(p))
}

func TestAGroupSharesItsTable(t *testing.T) {
	constraints := read(t, overFour(`group{extension{list{%...} supports{(0,1)}} args{x[0..1]} args{x[2..3]}}`), format.Options{}).Constraints()
	assert.Same(t, constraints[0].Predicate, constraints[1].Predicate)
}

func TestAnObjectiveNeedsHardCost(t *testing.T) {
	text := strings.Replace(overFour(`allEqual{x[]}`), "</instance>", tags("objectives{minimize{x[0]}}</instance>"), 1)
	assert.Contains(t, refusal(t, text, format.Options{}), "--hard-cost")
	options, warned := warnings(hardCost(math.Inf(1)))
	assert.Len(t, solutions(read(t, text, options)), 4)
	assert.Equal(t, []string{"in:2: ignored an objective"}, *warned)
}

func TestBadXCSP3(t *testing.T) {
	for constraints, want := range map[string]string{
		`circuit{x[]}`: "the constraint <circuit> is not supported",
		`block{group{noOverlap zeroIgnored="false"{%...} args{x[]}}}`: "the constraint <noOverlap> is not supported",
		`allDifferent reifiedBy="x[0]"{x[]}`:                          `the attribute reifiedBy="x[0]" of <allDifferent> is not supported`,
		`extension type="hybrid-1"{list{x[0]} supports{1}}`:           `the attribute type="hybrid-1"`,
		`allDifferent{list{x[]} cost{1}}`:                             "<cost> is not supported in <allDifferent>",
		`sum{list{x[]}}`:                                              "<sum> needs <condition>",
		`sum{list{x[]} coeffs{1} condition{(eq,1)}}`:                  "<sum> needs one coefficient for each variable",
		`intension{eq(x[4],1)}`:                                       `"x[4]" is outside the array`,
		`intension{eq(y,1)}`:                                          `unknown variable "y"`,
		`intension{eq(card(x[0]),1)}`:                                 `the operator "card" is not supported`,
		`intension{eq(x[0],1}`:                                        `the bracket after "eq" is not closed`,
		`extension{list{x[0..1]} supports{(1,2,3)}}`:                  "row 1 has 3 values for 2 variables",
		`extension{list{x[0..1]} supports{(1,b)}}`:                    `"b" in a tuple is not an integer`,
		`group{intension{eq(%0,%1)} args{x[0]}}`:                      "<intension> takes 2 arguments and is given 1",
	} {
		assert.Contains(t, refusal(t, overFour(constraints), format.Options{}), fmt.Sprint("in:2: ", want))
	}
	assert.Contains(t, refusal(t, strings.Replace(sample(t, "arrays.xml"), "(0,red)", "(red,0)", 1), format.Options{}), `"red" in tuple 1 can never match`)
	assert.Contains(t, refusal(t, xcsp3(`<var id="r" type="real">[0,1]</var>`, ""), format.Options{}), `type "real" is not supported`)
}
