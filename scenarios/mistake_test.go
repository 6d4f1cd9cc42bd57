package scenarios_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Each text follows the header. Each ‸ marks where a mistake stands, and want has the start of each message, one a line.
var mistakeCases = []struct{ text, want string }{
	// Keys and shapes.
	{"‸chanels: {}", `unknown key "chanels" (did you mean "channels"?)`},
	{"subscribers: [{id: é, ‸maxTvRating: G}]", `subscriber "é": unknown key "maxTvRating" (did you mean "max_tv_rating"?)`},
	{"permit: {‸colour: red}", `unknown key "colour" (known: ttl, obligations)`},
	{"seed: 1\n‸seed: 2", `the key "seed" is given twice (first on line 3)`},
	{"subscribers: [‸{name: Bob}]", `subscriber "Bob": the key "id" is required`},
	{"subscribers: [‸alice, ‸~]", "subscriber: expected a mapping such as {id: alice, packages: [basic]}\nsubscriber: this item is empty"},
	{"channels: ‸[A, B]", "channels: expected a mapping from ids to their settings"},
	{"description: ‸{a: b}", "description: expected a single value, found keys and values"},
	{"seed: ‸1.5\ndialect: {strict: ‸maybe}", "seed: expected a whole number\nstrict: expected true or false, found \"maybe\""},
	{"rules: {then: {decision: Deny, message: Sorry, ‸not here}}", `rule: unknown key "not here": within { }, put a text that holds a comma in quotes`},
	{"permit: {‸ttl:24h}", `unknown key "ttl:24h": put a space after the colon`},
	{"generate: [{count: ‸&n x}, {count: *n, prefix: b}]", "generate: count: expected a plain number"},

	// What newcomers guess.
	{"permit: ‸1h", `permit: expected a mapping with the keys ttl, obligations, found "1h"`},
	{"packages: {basic: ‸[A]}", `package "basic": expected a mapping such as {channels: [NewsNow]}, found a list`},
	{"subscribers: ‸people.csv", "subscriber: expected a mapping such as {id: alice, packages: [basic]} (a sheet goes under subscriber_files)"},
	{"subscribers:\n  ‸alice: {zip: 1}\n  bob: {zip: 2}", `subscribers: expected a list: start each item with "- ", and give "alice" as its id or name`},
	{"faults: {name: f, latency: 1s, ‸wen: {zip: 1}}", `fault "f": unknown key "wen" (did you mean "when"?)`},
	{"channels: {A: , B: }\npackages:\n  p:\n    channels: ‸A, B", `package "p": unknown channel "A, B": it is read as one name, so put a list in [ ]`},
	{"rules: {name: r, when: {‸channel: A}, then: ‸Deny}",
		"rule \"r\": unknown key \"channel\" (did you mean \"resource\"?)\nrule \"r\": then: expected a mapping such as {decision: Deny}"},
	{"faults: {name: f, ‸delay: 1s, fail: ‸timeout}",
		"fault \"f\": unknown key \"delay\" (did you mean \"latency\"?)\nfault \"f\": fail: unknown value \"timeout\" (did you mean \"hang\"?)"},
	{"faults: {name: f, fail: ‸503}", `fault "f": fail: for an HTTP status, write {kind: http, status: 503}`},
	{"permit: {‸delay: 1s}", `unknown key "delay" (known: ttl, obligations)`},

	// Syntax.
	{"channels:\n  A: {}\n ‸B: {}", "not valid YAML: did not find expected key; check the indentation"},
	{"channels:\n‸\tA: {}", "not valid YAML: found character that cannot start any token; indent with spaces, not tabs"},
	{"channels: {A: {}\n‸seed: 1", "not valid YAML: did not find expected ',' or '}'; check the commas, quotes and brackets from line 3, column 11"},
	{"rules: {when: {zip: ‸*34}}", "not valid YAML: unknown anchor '34' referenced; put a value that starts with * in quotes"},
	{"description: a‸: b", "not valid YAML: mapping values are not allowed in this context; check the indentation, and put a value"},
	{"description: a‸\x01", "not valid YAML: remove the control character U+0001"},
	{"‸```", "not valid YAML: found character that cannot start any token; remove the lines of the Markdown code fence"},
	{"seed:‸\u00a01\ndescription: a", "not valid YAML: could not find expected ':'; replace the no-break spaces"},
	{"channels:\n‸\u00a0\u00a0A: {}", `"\u00a0\u00a0A": replace the no-break spaces`},
	{"subscribers: {id: ‸‘a’, zip: ‸“02134”}", "\"‘a’\" has curly quotes\n\"“02134”\" has curly quotes"},
	{"subscribers:\n- id: a\n  password: ‸!secret", `YAML reads "!secret" as a tag`},
	{"subscribers:\n- id: a\n  password: ‸&secret", `YAML reads "&secret" as an anchor with no value`},
	{"permit: {<<: ‸base}", "<< merges keys and values"},
	{"channels: &a {A: {content: ‸*a}}", `the alias "*a" stands inside the value that it names`},
	{"---\n‸seed: 1", "a second YAML document starts here"},

	// The catalog.
	{"channels:\n  News: {}\n  ‸NEWS: {}", `channel "NEWS": the id "NEWS" is already used by the channel "News" on line 4`},
	{"channels: {A: {content: {b: }}, C: {aliases: ‸B}}", `channel "C": the id "B" is already used by the content "b" on line 3`},
	{"channels: {A: {content: {b: {‸network: N}}}}", `content "b": unknown key "network"`},
	{"channels: {A: {network: ‸B}, B: }", `channel "A": the network "B" has the name of the channel on line 3`},
	{`channels: {‸"A ": {network: ‸" N"}}`, "channel \"A \": the id \"A \" is empty, or starts or ends with a space\nchannel \"A \": the id \" N\""},
	{"channels: {A: {rating: ‸TV-15}}", `channel "A": rating: unknown rating "TV-15"`},
	{"packages: {basic: , ‸Basic: }", `the package "Basic" is already defined on line 3`},
	{"channels: {Cinema: }\npackages: {p: {channels: [cinema, ‸Cinmea]}}", `package "p": unknown channel "Cinmea" (did you mean "Cinema"?)`},
	{"packages: {p: {includes: ‸gold}}", `package "p": unknown package "gold" (known: p)`},
	{"packages: {a: {includes: b}, b: {includes: [c, ‸a]}, c: {includes: ‸c}}", "package \"b\": the includes form a cycle, a → b → a\npackage \"c\": the includes form a cycle, c → c"},

	// Subscribers.
	{"packages: {premium: }\nsubscribers: {id: bob, packages: [‸premum], channels: ‸X}",
		"subscriber \"bob\": unknown package \"premum\" (did you mean \"premium\"?)\nsubscriber \"bob\": unknown channel \"X\" (none is defined)"},
	{"subscribers: [{id: bob}, {id: ‸Bob}]", `subscriber "Bob": id "Bob" is already used, as "bob"`},
	{"subscribers: [{id: a}, {id: b, username: ‸A}]", `subscriber "b": username "A" already belongs to subscriber "a"`},
	{"subscribers: [{id: a, tokens: t}, {id: b, tokens: ‸t}]", `subscriber "b": token "t" already belongs to subscriber "a"`},
	{"subscribers: {id: a, status: ‸gone, home_networks: ‸192.0.2.0/33}", "subscriber \"a\": status: \nsubscriber \"a\": home_networks: "},
	{`subscribers: {id: ‸" "}`, `subscriber " ": id: it cannot be empty`},
	{"generate: {count: ‸5000001}", "generate: count: 5000001 is above the maximum of 5000000"},
	{"generate: [{count: 5000000}, {count: ‸1, prefix: x}]", "generate: a scenario holds at most 5,000,000 subscribers"},
	{"subscribers: {id: x-2}\ngenerate: {count: 2, prefix: ‸x}", `generate: id "x-2" is already used`},
	{"generate: {count: 2, packages: {‸gold: 1}, status: ‸{active: 0}}", "generate: unknown package \"gold\"\ngenerate: the weights are all 0"},
	{"generate: {count: 2, packages: {‸gold: 1, none: 0}}", `generate: unknown package "gold"`},
	{"generate: {count: 2, status: {active: ‸-1}}", "generate: status: -1 is below the minimum of 0"},
	{"generate: {count: 2, status: {‸active, suspended: 1}}", `generate: status: "active" has no weight`},
	{"generate: {count: 2, status: {active: ‸-1, suspended: ‸NaN, cancelled: ‸Inf}}",
		"generate: status: -1 is below the minimum of 0\ngenerate: status: expected a plain number\ngenerate: status: expected a plain number"},
	{"generate: {count: 2, except: ‸sub-3}", `generate: the group makes no "sub-3": its ids are sub-1 to sub-2`},
	{"subscribers: [{id: sub-1}, {id: ‸SUB-1}]\ngenerate: {count: 2, except: sub-1}", `subscriber "SUB-1": id "SUB-1" is already used`},

	// Terms and rules.
	{"permit: {ttl: ‸3600}", `ttl: "3600" is not a duration: write a number and a unit`},
	{"permit: {ttl: ‸10ms}", "ttl: a TTL goes on the wire in seconds"},
	{"permit: {obligations: [‸reauth, ‸upgrade]}", "obligations: unknown obligation \"reauth\" (did you mean \"re-authz\"?)\nthe obligation \"upgrade\" goes with Deny, not Permit"},
	{"permit: {obligations: ‸{id: re-authz, assignments: {id: a}}}", "re-authz carries the TTL"},
	{"permit: {obligations: {id: 'urn:x', assignments: {id: ‸a b}}}", `"a b" cannot stand in XACML as a URI`},
	{"rules: {then: {decision: Deny, ttl: ‸1h, obligations: ‸log}}", "rule \"rule-1\": only a Permit has a ttl\nrule \"rule-1\": the obligation \"log\" goes with Permit, not Deny"},
	{"rules: {then: {decision: NotApplicable, obligations: ‸'urn:x'}}", `rule "rule-1": NotApplicable carries no obligations`},
	{"rules: {name: r, then: {decision: ‸Denny, obligations: upgrade}}", `rule "r": decision: unknown value "Denny" (did you mean "Deny"?)`},
	{"rules: [{name: r, then: ‸{}}, {name: ‸R, then: {message: ‸m}}]", "rule \"r\": the rule does nothing\nrule \"R\": an earlier rule has this name\nrule \"R\": a message needs a decision"},
	{"rules: {name: r, then: {decision: Deny, status: ‸syntax-error}}", `rule "r": only Indeterminate has a status`},
	{"subscribers: {id: alice}\nrules: {name: r, then: {ttl: 1h}, when: {subscriber: ‸alcie, package: ‸p, resource: ['x*', ‸x]}}",
		"rule \"r\": unknown subscriber \"alcie\" (did you mean \"alice\"?)\nrule \"r\": unknown package \"p\"\nrule \"r\": unknown resource \"x\""},
	{"rules: {name: r, then: {ttl: 1h}, when: {zip: ‸[], from: ‸2030-01-31, ‸endpoint: saml}}",
		"rule \"r\": zip: the list is empty\nrule \"r\": from: \"2030-01-31\" is not an RFC 3339 time: write 2030-01-31T00:00:00Z for the start of that day in UTC, or 2030-02-01T00:00:00Z for its end\nrule \"r\": unknown key \"endpoint\""},
	{"rules:\n- then: {ttl: 1h}\n  when:\n    zip: ‸02134, 02135", `rule "rule-1": "02134, 02135" is one value: put a list in [ ]`},
	{"rules: {name: r, then: {ttl: 1h}, when: {zip: ‸}}", `rule "r": zip has no value`},
	{"rules: {name: r, then: {ttl: 1h}, when: {from: 2030-01-31T20:00:00Z, until: ‸2030-01-31T21:00:00+01:00}}", `rule "r": until is not after from`},

	// Faults.
	{"faults: ‸{name: f}", `fault "f": the fault does nothing`},
	{"faults: {name: f, fail: ‸resett, probability: ‸10}", "fault \"f\": fail: unknown value \"resett\" (did you mean \"reset\"?)\nfault \"f\": probability: 10 is above the maximum of 1"},
	{"faults: {name: f, fail: hang, first: ‸2, after: 3}", `fault "f": first and after both count from the first matching request`},
	{"faults: {name: f, fail: {kind: reset, ‸status: 500}}", `fault "f": status belongs to the kind http, not reset`},
	{"faults: {name: f, fail: ‸error}", `fault "f": the kind error needs a code`},
	{"faults: {name: f, fail: unsigned, when: {endpoint: [saml, ‸oauth]}}", `fault "f": the kind unsigned cannot strike oauth`},
	{"faults: {name: f, fail: {kind: error, code: invalid_request, place: decision}, endpoint: ‸broker}", `fault "f": the kind error with place: decision cannot strike broker`},
	{"faults: {name: f, fail: hang, when: {endpoint: saml}, endpoint: ‸saml}", `fault "f": endpoint is also given under when`},
	{"faults: {name: f, latency: {min: 2s, max: ‸1s}}", `fault "f": latency: give a max of at least min (2s)`},
	{"faults: {name: f, latency: ‸{median: 2s}}", `fault "f": latency: give a median above 0, and a p99`},
	{"faults: {name: f, latency: ‸{min: 1s, p99: 2s}}", `fault "f": latency: write one of`},
	{"faults: {name: f, latency: ‸200}", `fault "f": latency: "200" is not a duration`},

	{"rules: {name: r, when: ‸{not: {decision: Deny}}, then: {ttl: 1h}}", `rule "r": only a fault can match decision or reason`},
	{"faults: {name: f, fail: hang, when: {reason: rule, endpoint: [authz, ‸saml]}}", `fault "f": decision and reason are the PDP's, and saml has none`},

	// Dialect, login and broker.
	{"dialect: {attribute_ids: {‸resorce: a, action: b, subject_id: ‸b, ip_address: ‸''}}",
		"attribute_ids: unknown value \"resorce\" (did you mean \"resource\"?)\nthe URI \"b\" is given twice\nthe id is empty"},
	{"dialect: {obligation_ids: {‸'urn:x': a, log: ‸'urn:tve:xacml:2.0:obligations:upgrade', restrict-pc: ‸a b}}",
		"unknown obligation \"urn:x\"\nthe URI \"urn:tve:xacml:2.0:obligations:upgrade\" is given twice\n\"a b\" cannot stand in XACML as a URI"},
	{"dialect: {path: ‸/saml/sso}", `the simulator already serves "/saml/sso"`},
	{"dialect: {path: ‸/a/../b}", `"/a/../b" is not a path`},
	{"dialect: {sign: ‸asertion, attribute_names: {‸zipp: z}}", "sign: unknown value \"asertion\" (did you mean \"assertion\"?)\nattribute_names: unknown value \"zipp\" (did you mean \"zip\"?)"},
	{"dialect: {verify_queries: ‸true}", "verify_queries needs a certificate"},
	{"login: {ttl: ‸0, proxied: ‸{id: a}}", "the duration must be more than 0\nthe MVPD \"a\" is given twice"},
	{"login: {proxied: {id: ‸My Cable}}", `proxied MVPD "My Cable": id: an MVPD's id stands in URLs`},
	{"login: {clients: {id: c, secret: ‸'[hidden]'}}", "[hidden] is what the control API shows"},
	{"broker: {pdp_url: ‸'http://u:s3cret#2@127.0.0.1/x'}", `"http://[hidden]@127.0.0.1/x" is not`},
	{"login: {clients: [{id: c}, ‸{id: c}]}", `the client "c" is given twice`},
	{"login: {service_providers: ‸{acs_urls: ‸/acs}}", "service provider: give an entity_id\nservice provider: \"/acs\" is not an http or https URL"},
	{"login: {service_providers: {entity_id: e, certificates: ‸abcd}}", `service provider "e": not one X.509 certificate`},
	{"login: {service_providers: {entity_id: e, encrypt: ‸true}}", `service provider "e": encrypt needs a certificate`},
	{"login: {service_providers: {metadata: ‸<html/>}}", "service provider: cannot read the metadata"},
	{"login: {service_providers: {metadata: ‸text}}", "service provider: cannot read the metadata as one EntityDescriptor: it holds no XML element"},
	{"broker: {timeout: ‸0s, pdp_url: ‸pdp.example.com}", "the duration must be more than 0\n\"pdp.example.com\" is not an http or https URL"},
	{"broker: {platform_ttl: {‸rokku: 1h, ios: ‸0}}", "platform_ttl: unknown value \"rokku\" (did you mean \"roku\"?)\nthe duration must be more than 0"},
	{"broker: {platform_ttl: {roku: 1h, ‸Roku: 2h}}", `platform_ttl: "Roku" is given twice`},
	{"broker: {preauthorize: ‸login}", "preauthorize: login reads the login's channel list"},
	{"broker: {temp_passes: ‸{id: A, ttl: 1h}}", `temp pass "A": the MVPD "A" is given twice`},
}

// unmark removes the marks, and returns their places as line:column.
func unmark(marked string) (text string, places []string) {
	parts := strings.Split(marked, "‸")
	for _, part := range parts[:len(parts)-1] {
		text += part
		column := utf8.RuneCountInString(text[strings.LastIndex(text, "\n")+1:]) + 1
		places = append(places, fmt.Sprintf("%d:%d", strings.Count(text, "\n")+1, column))
	}
	return strings.Join(parts, ""), places
}

func checkMistakes(t *testing.T, marked, want string) {
	t.Helper()
	text, places := unmark(marked)
	_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(text))
	got, messages := strings.Split(fmt.Sprint(err), "\n"), strings.Split(want, "\n")
	if len(got) != len(places) || len(got) != len(messages) {
		t.Errorf("%s\ngives %v\nwant  %s", marked, err, want)
		return
	}
	for i := range got {
		if want := "s.yaml:" + places[i] + ": " + messages[i]; !strings.HasPrefix(got[i], want) {
			t.Errorf("%s\ngives %s\nwant  %s", marked, got[i], want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range mistakeCases {
		checkMistakes(t, header+c.text+"\n", c.want)
	}
}

func TestMistakesOfAWholeFile(t *testing.T) {
	checkMistakes(t, "‸# nothing\n", "there is nothing here")
	checkMistakes(t, "‸‸seed: 1", "the key \"version\" is required\nthe key \"mvpd\" is required")
	checkMistakes(t, "version: ‸2\nmvpd: {id: A}", "version: this mvpdsim reads version 1, not 2")
	checkMistakes(t, "{\"version\": 1, \"mvpd\": {\"id\": \"A\", \"name\": \"é\"}, ‸\"sed\": 1,\r\n\t\"permit\": {\"ttl\": ‸5}}",
		"unknown key \"sed\" (did you mean \"seed\"?)\nttl: \"5\" is not a duration")
	checkMistakes(t, "{\"version\": 1\n ‸\"mvpd\": {\"id\": \"A\"}}", "not valid JSON: invalid character '\"' after object key:value pair")
	checkMistakes(t, "‸// saved today\n{\n\"version\": 1}", "not valid JSON: invalid character '/' looking for beginning of value; JSON has no comments")
}

func TestMistakesOfShapeAndMeaningComeTogetherInFileOrder(t *testing.T) {
	checkMistakes(t, header+`
rules: {name: r, when: {resource: ‸Nws}, then: {decision: Deny, obligations: ‸log}}
subscribers: {id: bob, packages: ‸basik, ‸zipp: 1}
packages: {basic: {includes: ‸basic}}
channels: {News: {rating: ‸X}}
`, `rule "r": unknown resource "Nws" (did you mean "News"?)
rule "r": the obligation "log"
subscriber "bob": unknown package "basik" (did you mean "basic"?)
subscriber "bob": unknown key "zipp"
package "basic": the includes form a cycle
channel "News": rating: `)
}
