# From all the events of `go test -json`: the output of each test that failed, skipped or never ended.
map(select(.Test and (.Action | IN("output", "pass"))))
| group_by([.Package, .Test])[]
| select(all(.Action != "pass"))
| map(.Output | select(startswith("=== ") | not))
| if length > 200 then .[:100] + ["…\n"] + .[-100:] else . end
| .[]
