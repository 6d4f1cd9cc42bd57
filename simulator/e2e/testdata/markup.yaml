# Every name that may hold markup or a shell's quotes does.
version: 1
mvpd: {id: Marked, name: "<blink>Cable</blink>"}
channels:
  News: {}
  "<img src=x>": {rating: TV-MA}
  Cinema: {}
packages:
  basic: {channels: [News, "<img src=x>"]}
subscribers:
  - {id: "<blink>o'neil&é</blink>", username: oneil, packages: [basic]}
  - {id: kid, packages: [basic], max_tv_rating: TV-PG}
generate:
  - {count: 5000, prefix: sub, packages: {basic: 1}}
rules:
  - name: "<blink>rule</blink>"
    when: {subscriber: sub-1, resource: News}
    then: {decision: Deny, message: "<img src=y>"}
faults:
  - name: "<blink>slow/a</blink>"
    when: {subscriber: sub-2}
    latency: 20ms
broker: {max_preauthorize: 2, timeout: 1m}
