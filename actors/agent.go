package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/discsp/discsp/internal/host"
	"github.com/discsp/discsp/internal/protocol"
)

// resume wakes an agent whose machine asked to continue.
type resume struct{}

// agentActor is one agent. It is waiting, running a machine, or stopped. Each
// new epoch swaps the machine, for one of another algorithm if the phase has
// changed. A restart replaces the actor, so the state is kept by its site.
type agentActor struct {
	behavior actor.Behavior
	site     *siteActor
	agent    *host.Agent
}

func (s *siteActor) newAgentActor() actor.Actor {
	a := &agentActor{behavior: actor.NewBehavior(), site: s}
	a.behavior.Become(a.waiting)
	return a
}

// Receive implements actor.Actor.
func (a *agentActor) Receive(ctx actor.Context) { a.behavior.Receive(ctx) }

// waiting lasts from a start or a restart until the run reaches the agent.
func (a *agentActor) waiting(ctx actor.Context) {
	switch ctx.Message().(type) {
	case *actor.Started:
		a.agent = a.site.agentOf(ctx.Self())
	case *protocol.Start, *host.Envelope:
		a.behavior.Become(a.running)
		a.running(ctx)
	case *actor.Stopping:
		a.behavior.Become(stopped)
	}
}

func (a *agentActor) running(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *host.Envelope:
		a.agent.Receive(m)
	case burstEnd:
		if again := a.agent.Act(); again {
			ctx.Send(ctx.Self(), resume{})
		}
	case *protocol.Start:
		a.agent.Begin(m)
	case *actor.Stopping:
		a.agent.Retire()
		a.behavior.Become(stopped)
	}
}

func stopped(actor.Context) {}
