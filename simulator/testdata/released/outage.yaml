# A provider that is down, for testing timeouts, circuit breakers and what viewers are told.
# End the outage with: curl -X DELETE http://127.0.0.1:8080/_sim/mvpds/DarkCable/faults
version: 1
description: A provider that is down, with 503 for most and a subscriber for each worse way to fail.
mvpd:
  id: DarkCable
  name: Dark Cable

channels:
  NewsNow: {}
  Cinema: {}

packages:
  basic: {channels: [NewsNow]}
  premium: {includes: [basic], channels: [Cinema]}

subscribers:
  - {id: alice, packages: [premium]}
  - {id: bob, packages: [basic]}
  - {id: hung, packages: [premium]}
  - {id: dropped, packages: [premium]}
  - {id: misled, packages: [premium]}

# The first fault that fails a request wins, so the special cases come first.
faults:
  - name: no-answer # until the client gives up
    when: {subscriber: hung}
    fail: hang

  - name: connection-reset
    when: {subscriber: dropped}
    fail: reset

  - name: maintenance-page # HTTP 200, so a check of the status alone misses it
    when: {subscriber: misled}
    fail: html

  # A fault strikes only authorization unless it names endpoints. Add saml and oauth to take logins down too.
  - name: down
    when: {endpoint: authz}
    fail: {kind: http, status: 503, retry_after: 2m, body: Back soon.}

script:
  - say: The provider is down.
    authorize: {subscriber: alice, resource: NewsNow}
    expect: {status: 503}
  - say: Without a timeout, this request would never end.
    authorize: {subscriber: hung, resource: NewsNow}
    timeout: 200ms
    expect: {failure: timeout}
  - authorize: {subscriber: dropped, resource: NewsNow}
    expect: {failure: reset}
  - say: A maintenance page is no decision, whatever its status.
    authorize: {subscriber: misled, resource: NewsNow}
    expect: {status: 200, failure: unreadable}
  - say: The outage ends.
    clear_fault: "*"
  - authorize: {subscriber: alice, resource: NewsNow}
    expect: {decision: Permit}
  - authorize: {subscriber: bob, resource: Cinema}
    expect: {decision: Deny, reason: not-subscribed}
