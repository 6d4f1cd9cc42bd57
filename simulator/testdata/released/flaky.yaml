# A provider that fails now and then, for testing retries. Each fault counts the requests that match it,
# and the nth meets the same fate in every run with the same seed. The first fault that fails a request wins.
version: 1
description: A provider that fails one request in five, and has subscribers who fail on a schedule.
seed: 42
mvpd:
  id: FlickerCable
  name: Flicker Cable

channels:
  NewsNow: {}
  Cinema: {}

packages:
  basic: {channels: [NewsNow]}
  premium: {includes: [basic], channels: [Cinema]}

subscribers:
  - {id: alice, packages: [premium]} # alice and bob fail at random
  - {id: bob, packages: [basic]}
  - {id: retry, packages: [premium]} # the third try works
  - {id: alternate, packages: [premium]} # every second answer is cut short
  - {id: unsure, packages: [premium]} # the first answer is sound XACML, and decides nothing

faults:
  - name: one-in-five
    when: {subscriber: [alice, bob]}
    probability: 0.2
    fail: reset

  - name: recovers
    when: {subscriber: retry}
    first: 2
    fail: {kind: http, status: 503, retry_after: 1s}

  - name: cut-short
    when: {subscriber: alternate}
    every: 2
    fail: truncate

  - name: undecided
    when: {subscriber: unsure}
    first: 1
    fail: indeterminate

script:
  - say: Two tries fail…
    authorize: {subscriber: retry, resource: Cinema}
    expect: {status: 503}
  - authorize: {subscriber: retry, resource: Cinema}
    expect: {status: 503}
  - say: …and the third works.
    authorize: {subscriber: retry, resource: Cinema}
    expect: {decision: Permit}
  - say: One answer is whole…
    authorize: {subscriber: alternate, resource: NewsNow}
    expect: {decision: Permit}
  - say: …and the next is half.
    authorize: {subscriber: alternate, resource: NewsNow}
    expect: {failure: truncated}
  - say: A failure can also come as HTTP 200.
    authorize: {subscriber: unsure, resource: NewsNow}
    expect: {decision: Indeterminate, reason: fault}
  - authorize: {subscriber: unsure, resource: NewsNow}
    expect: {decision: Permit}
  - say: Chance is repeatable. With the seed 42, the first two requests of alice and bob are among those that fail.
    authorize: {subscriber: alice, resource: NewsNow}
    expect: {failure: reset}
  - authorize: {subscriber: bob, resource: NewsNow}
    expect: {failure: reset}
  - authorize: {subscriber: alice, resource: NewsNow}
    expect: {decision: Permit}
