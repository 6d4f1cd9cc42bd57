// Package paths lists the ways through a scenario, and counts which of them requests took.
//
// Each path is a goal of one search: a request that ends in a row of the decision table, meets the condition of one
// rule or fault, and escapes those of the rules that would decide first. A request has six parts: the viewer, the
// resource, its rating, the address, the requestor and the time. For each part, the search tries one value of every
// kind that the conditions can tell apart, and each such value carries the set of conditions that it allows. Choosing
// a value so narrows the threats: the conditions that the request may still meet. A request that escapes them is put
// to the real policy. If that agrees, the request is the goal's witness, from which the path's calls are written.
//
// An app's paths, in the files app*.go, are a table of the broker's outcomes that draws on those witnesses.
package paths
