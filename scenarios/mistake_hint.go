package scenarios

import (
	"path/filepath"
	"reflect"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// ourWordFor translates a word that people bring from other tools, and that no edit distance finds.
func ourWordFor(word string) string {
	switch fold(word) {
	case "user", "account", "customer":
		return "subscriber"
	case "users", "accounts", "customers":
		return "subscribers"
	case "channel", "content":
		return "resource"
	case "if", "match", "condition":
		return "when"
	case "effect":
		return "decision"
	case "allow", "allowed", "permitted":
		return "Permit"
	case "denied", "block":
		return "Deny"
	case "delay":
		return "latency"
	case "timeout":
		return "hang"
	case "times":
		return "first"
	}
	return ""
}

// sample shows a mapping of the type, for those that newcomers write as a value or a list. For others it is empty.
func sample(t reflect.Type, found *yaml.Node) string {
	switch t {
	case reflect.TypeFor[MVPD]():
		return "such as {id: MyCable}"
	case reflect.TypeFor[channelEntry]():
		return "such as {} or {rating: PG-13}"
	case reflect.TypeFor[packageEntry]():
		return "such as {channels: [NewsNow]}"
	case reflect.TypeFor[subscribers.Subscriber]():
		if extension := fold(filepath.Ext(found.Value)); extension == ".csv" || extension == ".xlsx" {
			return "(name a CSV file under subscriber_files)"
		}
		return "such as {id: alice, packages: [basic]}"
	case reflect.TypeFor[generation]():
		return "such as {count: 100}"
	case reflect.TypeFor[Then]():
		return "such as {decision: Deny}"
	case reflect.TypeFor[Fault]():
		return "such as {fail: reset} or {latency: 200ms}"
	}
	return ""
}
