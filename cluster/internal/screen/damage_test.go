package screen

import (
	"fmt"
	"math"
	"math/rand/v2"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// damage is one change to a message or its sender.
type damage struct {
	field, kind string
	apply       func()
}

// damagesOf lists the ways to damage each field of a message, at any depth.
// The ends are those of the test's domains, agents and variables.
func damagesOf(m protoreflect.Message, random *rand.Rand) (list []damage) {
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		field := fields.Get(i)
		add := func(kind string, apply func()) { list = append(list, damage{string(field.FullName()), kind, apply}) }
		value, set := m.Get(field), func(v protoreflect.Value) { m.Set(field, v) }
		switch {
		case field.IsList():
			items := m.Mutable(field).List()
			add("extended", func() { items.Append(items.NewElement()) })
			if items.Len() == 0 {
				continue
			}
			at := random.IntN(items.Len())
			value, set = items.Get(at), func(v protoreflect.Value) { items.Set(at, v) }
			add("repeated", func() { items.Append(value) })
			add("cut", func() { items.Truncate(items.Len() - 1) })
			add("cleared", func() { m.Clear(field) })
		case m.Has(field):
			add("cleared", func() { m.Clear(field) })
		case field.Message() != nil:
			continue
		}
		for _, n := range []int64{math.MinInt32, -2, -1, domainSize, agents, variables, problem.MaxDomainSize, math.MaxInt32} {
			switch value.Interface().(type) {
			case int32:
				add(fmt.Sprint(n), func() { set(protoreflect.ValueOf(int32(n))) })
			case uint32:
				add(fmt.Sprint(n), func() { set(protoreflect.ValueOf(uint32(n))) })
			case int64:
				add(fmt.Sprint(n, "<<32"), func() { set(protoreflect.ValueOf(n<<32 | math.MaxUint32)) })
			}
		}
		switch v := value.Interface().(type) {
		case bool:
			add("flipped", func() { set(protoreflect.ValueOf(!v)) })
		case []byte:
			add("extended", func() { set(protoreflect.ValueOf(append(v, math.MaxUint8))) })
		case protoreflect.Message:
			list = append(list, damagesOf(v, random)...)
		}
	}
	return list
}

// vandal damages one delivery of a run.
type vandal struct {
	random *rand.Rand
	// victim is the type of that message, and spared counts those of it that go first.
	victim protoreflect.FullName
	spared int
	done   *damage
	// seen has the type of every delivery.
	seen []protoreflect.FullName
}

func (v *vandal) deliver(from problem.Address, message algorithms.Message) (problem.Address, algorithms.Message) {
	name := proto.MessageName(message)
	if v.seen = append(v.seen, name); name != v.victim {
		return from, message
	}
	if v.spared--; v.spared != -1 {
		return from, message
	}
	message = proto.Clone(message)
	list := append(damagesOf(message.ProtoReflect(), v.random),
		damage{string(name), "from another", func() { from = (from + 1 + problem.Address(v.random.IntN(agents-1))) % agents }},
		damage{string(name), "of another type", func() { message = new(messages.WireClause) }})
	v.done = &list[v.random.IntN(len(list))]
	v.done.apply()
	return from, message
}

// before puts the vandal before each machine of every phase.
func (v *vandal) before(phase algorithms.Algorithm) algorithms.Algorithm {
	build := phase.New
	phase.New = func(setup algorithms.Setup) algorithms.Machine {
		if previous, ok := setup.Previous.(vandalised); ok {
			setup.Previous = previous.Machine
		}
		return vandalised{build(setup), v}
	}
	if phase.Then != nil {
		then := v.before(*phase.Then)
		phase.Then = &then
	}
	return phase
}

type vandalised struct {
	algorithms.Machine
	vandal *vandal
}

func (m vandalised) Receive(from problem.Address, message algorithms.Message) {
	m.Machine.Receive(m.vandal.deliver(from, message))
}
