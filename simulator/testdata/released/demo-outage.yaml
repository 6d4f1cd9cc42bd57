# The MVPD goes down during a game. The broker is degraded to keep viewers watching, and then recovers.
#   mvpdsim run demo-outage --step
version: 1
description: "Demo: an MVPD fails, the broker is degraded to let everyone in, and the MVPD recovers."
mvpd:
  id: BramblewoodCable
  name: Bramblewood Cable

channels:
  SportsOne: {}
  NewsNow: {}

packages:
  basic: {channels: [NewsNow]}
  sports: {includes: [basic], channels: [SportsOne]}

subscribers:
  - {id: iris, name: Iris Example, packages: [sports]}
  - {id: omar, name: Omar Example, packages: [sports]}
  - {id: pete, name: Pete Example, packages: [basic]}

broker:
  timeout: 2s                     # how long the broker waits for the MVPD, in real time

script:
  - say: Ten minutes to kick-off. Three viewers sign in.
    login: {subscriber: iris, via: broker}
  - login: {subscriber: omar, via: broker}
  - login: {subscriber: pete, via: broker}

  - say: Iris tunes in early.
    authorize: {subscriber: iris, resource: SportsOne, via: broker}
    expect: {decision: Permit, source: mvpd}

  - say: At kick-off everyone else presses play, and the MVPD's authorization service falls over.
    add_fault: {name: overloaded, fail: {kind: http, status: 503}}
  - authorize: {subscriber: omar, resource: SportsOne}
    expect: {failure: http-error, status: 503}

  - say: Omar has paid for the game, and gets an error.
    authorize: {subscriber: omar, resource: SportsOne, via: broker}
    expect: {decision: Deny, error: network_received_error}

  - say: Iris notices nothing, since the broker still holds her permit.
    authorize: {subscriber: iris, resource: SportsOne, via: broker}
    expect: {decision: Permit, cached: true}

  - say: It gets worse. Now the MVPD does not answer at all.
    clear_fault: overloaded
  - add_fault: {name: frozen, fail: hang}
  - authorize: {subscriber: omar, resource: SportsOne, via: broker}
    expect: {error: network_connection_timeout, at_least: 2s}

  - say: The network would rather give the game away than lose its audience. It has the broker permit everything.
    degrade: AuthZAll
  - authorize: {subscriber: omar, resource: SportsOne, via: broker}
    expect: {decision: Permit, source: degradation}

  - say: That has a price. Pete has no sports package, and gets in too.
    authorize: {subscriber: pete, resource: SportsOne, via: broker}
    expect: {decision: Permit, source: degradation}

  - say: At half-time the MVPD is back, and the degradation is lifted.
    clear_fault: frozen
  - degrade: none

  - say: Omar watches on, with a real permit. Pete is offered an upgrade.
    authorize: {subscriber: omar, resource: SportsOne, via: broker}
    expect: {decision: Permit, source: mvpd, reason: entitled}
  - authorize: {subscriber: pete, resource: SportsOne, via: broker}
    expect: {decision: Deny, reason: not-subscribed, obligations: [upgrade]}
