# The three shapes of latency. Delays are real time: the simulator's clock does not shorten them.
# Every fault that fires adds its delay, and the answer is otherwise the usual one.
version: 1
description: A provider with a long tail of latency, a slower channel, a cold start and a dripping answer.
seed: 42 # the nth request gets the same delay in every run
mvpd:
  id: MolassesCable
  name: Molasses Cable

channels:
  NewsNow: {}
  SportsOne: {}
  Cinema: {}

packages:
  basic: {channels: [NewsNow, SportsOne]}
  premium: {includes: [basic], channels: [Cinema]}

subscribers:
  - {id: alice, packages: [premium]}
  - {id: bob, packages: [basic]}
  - {id: sloth, packages: [premium]} # waits 10 s for each answer: longer than most timeouts
  - {id: trickle, packages: [premium]} # gets the headers on time, and the body over several seconds

faults:
  # Log-normal, as real services are: half the requests take under 80 ms, and one in a hundred over 900 ms.
  - name: long-tail
    latency: {median: 80ms, p99: 900ms}

  # Uniform, on top of the above.
  - name: busy-channel
    when: {resource: SportsOne}
    latency: {min: 100ms, max: 300ms}

  # Fixed, and only for the first request that matches.
  - name: cold-start
    first: 1
    latency: 250ms

  - name: past-the-timeout
    when: {subscriber: sloth}
    latency: 10s

  # Finds the client whose timeout stops counting at the headers. The rate is in bytes a second.
  - name: drip
    when: {subscriber: trickle}
    fail: {kind: drip, rate: 100}

script:
  - say: The first answer meets the cold start, and is still right.
    authorize: {subscriber: alice, resource: SportsOne}
    expect: {decision: Permit, at_least: 350ms}
  - say: A Deny is as slow as a Permit.
    authorize: {subscriber: bob, resource: Cinema}
    expect: {decision: Deny, reason: not-subscribed}
  - say: An impatient client gives up on sloth…
    authorize: {subscriber: sloth, resource: NewsNow}
    timeout: 200ms
    expect: {failure: timeout}
  - say: …and on trickle.
    authorize: {subscriber: trickle, resource: NewsNow}
    timeout: 200ms
    expect: {failure: timeout}
  - say: Without the fault, sloth may watch.
    clear_fault: past-the-timeout
  - authorize: {subscriber: sloth, resource: NewsNow}
    expect: {decision: Permit}
