package main

import (
	"os"
	"runtime/debug"

	"github.com/discsp/discsp/problem"
)

const (
	manyAgents = 50_000
	// leanGrowth is how far the heap may grow between collections, in percent.
	leanGrowth = 10
)

// economise has the collector run more often for a problem with many agents. Their
// heap is nearly all live and their rounds make little garbage, so Go's default of
// letting it double would cost much memory and save little time. GOGC overrides it.
func economise(p *problem.Problem) {
	if len(p.Agents()) >= manyAgents && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(leanGrowth)
	}
}
