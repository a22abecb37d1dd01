// Package messages holds what agents exchange, as protocol buffers. The .proto
// files of the supervisor and the nodes are here too, but their Go code is internal.
// `go generate ./messages` rebuilds both.
//
// A variable is named by its problem.VariableID, a value by its index in the
// variable's domain, and an agent by its problem.Address. A field that names
// variables is called variable or variables, so that audits can find it.
//
// The types in common.proto are for any algorithm to use. Each of the others
// belongs to one algorithm, and is exported for those who observe its runs.
package messages

//go:generate go run ./internal/regenerate
