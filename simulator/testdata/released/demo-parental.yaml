# A parent sets a limit, and the MVPD enforces it in every app.
#   mvpdsim run demo-parental --step
version: 1
description: "Demo: a parental limit blocks a show, lets milder ones through, and is raised."
mvpd:
  id: OrchardFiber
  name: Orchard Fiber

channels:
  KidsZone: {rating: TV-Y}
  Drama:
    content:
      harbor-lights: {rating: TV-14}
      night-shift: {rating: TV-MA}
  NewsNow: {}                     # live news has no rating

packages:
  family: {channels: [KidsZone, Drama, NewsNow]}

subscribers:
  - {id: theo, name: Theo Example, packages: [family], max_tv_rating: TV-PG}

script:
  - say: Theo is twelve, and his parents have limited his account to TV-PG. He signs in on the tablet.
    login: {subscriber: theo, via: broker}
    expect: {login: password}

  - say: Cartoons play.
    authorize: {subscriber: theo, resource: KidsZone, via: broker}
    expect: {decision: Permit, reason: entitled}

  # restrict-pc is how an app tells "too young" from "not paid for": the broker turns it into an error of its own.
  - say: The drama that everyone at school talks about is TV-14. The family pays for it, so no upgrade would help.
    authorize: {subscriber: theo, resource: harbor-lights, via: broker}
    expect:
      decision: Deny
      reason: parental-control
      obligations: [restrict-pc]
      error: authorization_denied_by_parental_controls

  - say: The news has no rating of its own, but the app can send one. Tonight's documentary is TV-MA.
    authorize: {subscriber: theo, resource: NewsNow, rating: TV-MA, via: broker}
    expect: {decision: Deny, reason: parental-control}

  - say: After a long talk at dinner, the limit goes up one level.
    change: {subscriber: theo, max_tv_rating: TV-14}

  - say: A limit allows its own level…
    authorize: {subscriber: theo, resource: harbor-lights, via: broker}
    expect: {decision: Permit, reason: entitled}

  - say: …and nothing above it. He had to try.
    authorize: {subscriber: theo, resource: night-shift, via: broker}
    expect: {decision: Deny, error: authorization_denied_by_parental_controls}
