# A viewer meets a locked channel, buys the tier, and watches.
#   mvpdsim run demo-upgrade --step
version: 1
description: "Demo: a locked channel, an upgrade offer, a purchase, and a permit."
mvpd:
  id: LanternCable
  name: Lantern Cable

channels:
  NewsNow: {}
  SportsOne: {content: {cup-final: {}}}
  Cinema: {}

packages:
  basic: {channels: [NewsNow]}
  sports: {includes: [basic], channels: [SportsOne]}
  premium: {includes: [sports], channels: [Cinema]}

subscribers:
  - {id: maya, name: Maya Example, packages: [basic]}

script:
  - say: It is cup final night. Maya opens the network's app and signs in with her cable account.
    login: {subscriber: maya, via: broker}
    expect: {login: password}

  - say: The app asks which channels to show unlocked. She has the basic package.
    preauthorize: {subscriber: maya, resource: [NewsNow, SportsOne, Cinema], via: broker}
    expect: {decision: [Permit, Deny, Deny]}

  # The app gets only an error code. The reason and the obligation are those of the MVPD's answer to the broker.
  - say: She presses play on the final anyway. The MVPD says no, and asks that she be offered an upgrade.
    authorize: {subscriber: maya, resource: cup-final, via: broker}
    expect:
      decision: Deny
      reason: not-subscribed
      obligations: [upgrade]
      error: authorization_denied_by_mvpd

  - say: She buys the sports tier.
    change: {subscriber: maya, packages: [sports]}

  - say: A broker never keeps a denial, so the next try works, with no new login.
    authorize: {subscriber: maya, resource: cup-final, via: broker}
    expect: {decision: Permit, reason: entitled, obligations: [log, re-authz], ttl: 24h}

  - say: One lock is gone. The films are still for another day.
    preauthorize: {subscriber: maya, resource: [NewsNow, SportsOne, Cinema], via: broker}
    expect: {decision: [Permit, Permit, Deny]}
