# An MVPD that is down, and a broker that lets viewers watch all the same. Play it with "mvpdsim run degraded".
# Change the rule while serving: PATCH /_sim/mvpds/StormCable/broker with {"degradation": "AuthZAll"}.
version: 1
description: An MVPD whose PDP is down, behind a broker that permits everything with no login.
mvpd:
  id: StormCable
  name: Storm Cable

channels:
  NewsNow: {}
  Cinema: {}

packages:
  basic: {channels: [NewsNow]}

subscribers:
  - {id: alice, packages: [basic]}

faults:
  - name: outage
    fail: {kind: http, status: 503}

broker:
  # AuthNAll skips the login and permits everything. AuthZAll still asks for a login.
  # AuthZNone denies everything. Under any of them, the MVPD is not asked.
  degradation: AuthNAll
  fallback_ttl: 1h # also how long a degraded permit lasts

script:
  - say: Nobody has to log in.
    login: {via: broker, subscriber: alice}
    expect: {login: skipped}
  - say: Everything plays, whatever the subscription.
    authorize: {via: broker, subscriber: alice, resource: Cinema}
    expect: {decision: Permit, source: degradation, ttl: 1h}

  - say: Under AuthZAll the login is back, and everything still plays.
    degrade: AuthZAll
  - login: {via: broker, subscriber: alice}
    expect: {login: password}
  - authorize: {via: broker, subscriber: alice, resource: Cinema}
    expect: {decision: Permit, source: degradation}

  - say: Under AuthZNone nothing does.
    degrade: AuthZNone
  - authorize: {via: broker, subscriber: alice, resource: NewsNow}
    expect: {error: authorization_denied_by_degradation_rule, source: degradation}

  - say: With no rule, the outage reaches the app.
    degrade: none
  - authorize: {via: broker, subscriber: alice, resource: NewsNow}
    expect: {error: network_received_error}

  - say: The MVPD recovers, and decides again.
    clear_fault: outage
  - authorize: {via: broker, subscriber: alice, resource: NewsNow}
    expect: {decision: Permit, source: mvpd}
  - authorize: {via: broker, subscriber: alice, resource: Cinema}
    expect: {error: authorization_denied_by_mvpd, obligations: [upgrade]}
