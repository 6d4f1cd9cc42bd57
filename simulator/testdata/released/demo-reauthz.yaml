# What a TTL costs: the broker keeps a permit until it ends, whatever happens to the account.
#   mvpdsim run demo-reauthz --step
version: 1
description: "Demo: a permit outlives a cancellation until its TTL ends."
mvpd:
  id: KestrelTV
  name: Kestrel TV

channels:
  Cinema: {}
  NewsNow: {}

packages:
  premium: {channels: [Cinema, NewsNow]}

subscribers:
  - {id: nora, name: Nora Example, packages: [premium]}

permit:
  ttl: 4h                         # goes to the broker in the re-authz obligation

script:
  - say: Nora signs in for an evening of films.
    login: {subscriber: nora, via: broker}

  - say: The MVPD permits the channel, and tells the broker to ask again in four hours.
    authorize: {subscriber: nora, resource: Cinema, via: broker}
    expect: {decision: Permit, obligations: [log, re-authz], ttl: 4h, cached: false}

  - say: An hour later she cancels her subscription.
    advance: 1h
  - change: {subscriber: nora, status: cancelled}

  - say: Asked directly, the MVPD already says no.
    authorize: {subscriber: nora, resource: Cinema}
    expect: {decision: Deny, reason: account-inactive}

  - say: But the broker does not ask. It still holds the permit, and the film plays.
    authorize: {subscriber: nora, resource: Cinema, via: broker}
    expect: {decision: Permit, cached: true}

  - say: The permit is for that channel only. For any other the broker must ask.
    authorize: {subscriber: nora, resource: NewsNow, via: broker}
    expect: {decision: Deny, reason: account-inactive}

  - say: One minute before the TTL ends, she is still watching.
    advance: 2h59m
  - authorize: {subscriber: nora, resource: Cinema, via: broker}
    expect: {decision: Permit, cached: true}

  - say: Then the four hours are up. The broker asks again, and learns of the cancellation.
    advance: 1m
  - authorize: {subscriber: nora, resource: Cinema, via: broker}
    expect: {decision: Deny, reason: account-inactive, error: authorization_denied_by_mvpd}

  - say: A shorter TTL ends free viewing sooner, and puts more load on the MVPD.
