# For an app as it is: any MVPD id, pass id, channel and client credentials will do, and the account's name picks the outcome.
# Serve it with "mvpdsim serve any", or play it with "mvpdsim run any". Every password is "password".
version: 1
description: Answers to an app's own ids, and the account's name picks the outcome.
mvpd:
  id: AnyProvider
  name: Any Provider
  aliases: ["*"] # every id that nothing else has is an MVPD of its own

login:
  proxied: # so that the app's picker has several to show
    - {id: BirchwoodCable, name: Birchwood Cable}
    - {id: HighMesaSatellite, name: High Mesa Satellite}
    - {id: TidewaterFiber, name: Tidewater Fiber}

channels:
  AnyChannel: {aliases: ["*"]} # stands for every resource

packages:
  everything: {channels: [AnyChannel]}

subscribers:
  - {id: permit, name: Plays everything, packages: [everything], zip: "10001", household: household-1}
  - {id: a-to-m, name: Has the channels from A to M, packages: [everything], zip: "10001"}
  - {id: upgrade, name: Is offered an upgrade, packages: [everything], zip: "10001"}
  - {id: parental, name: Meets parental controls, packages: [everything], zip: "10001"}
  - {id: suspended, name: Has a suspended account, packages: [everything], zip: "10001", status: suspended}
  - {id: outage, name: Meets an outage, packages: [everything], zip: "10001"}
  - {id: slow, name: Plays after 3 seconds, packages: [everything], zip: "10001"}

rules:
  - name: upgrade
    when: {subscriber: upgrade}
    then: {decision: Deny, obligations: [upgrade], message: Your subscription does not include this.}
  - name: n-to-z
    when: {subscriber: a-to-m, resource: ["n*", "o*", "p*", "q*", "r*", "s*", "t*", "u*", "v*", "w*", "x*", "y*", "z*"]}
    then: {decision: Deny, obligations: [upgrade], message: Your subscription does not include this.}
  - name: parental
    when: {subscriber: parental}
    then: {decision: Deny, obligations: [restrict-pc], message: Parental controls do not allow this.}

faults:
  - {name: outage, when: {subscriber: outage}, fail: {kind: http, status: 503}}
  # At the broker, so that a call takes 3 s however many resources it has, and also when they are cached.
  - {name: slow, when: {subscriber: slow, endpoint: [broker.authorize, broker.preauthorize]}, latency: 3s}
  # For a query straight to the PDP. Those of the broker name a device, and have waited already.
  - {name: slow-pdp, when: {subscriber: slow, not: {device: "*"}}, latency: 3s}

dialect:
  unknown_rating: ignore

broker:
  any_client: true
  max_authorize: 100
  max_preauthorize: 100
  sso: [apple, platform, service-token]
  temp_passes: # the first that matches an id counts
    - {id: PromoPass, name: Three Free Titles, ttl: 24h, max_resources: 3, aliases: ["*Promo*"]}
    - {id: TempPass, name: Free Preview, ttl: 10m, aliases: ["*TempPass*"]}

script:
  - say: An app names its own MVPD and its own channel.
    login: {subscriber: permit, via: broker, mvpd: Acme_Cable}
  - authorize: {subscriber: permit, via: broker, mvpd: Acme_Cable, resource: acme-sports}
    expect: {decision: Permit}
  - say: That login is none at another id.
    authorize: {subscriber: permit, via: broker, mvpd: Acme_Satellite, resource: acme-sports}
    expect: {error: authenticated_profile_missing}
  - say: An id with TempPass in it is a pass.
    authorize: {via: broker, mvpd: Acme_TempPass_10, device: tv, resource: acme-sports}
    expect: {decision: Permit, source: temppass, ttl: 10m}
  - say: One with Promo in it is a promotional pass, which needs the viewer's identity.
    authorize: {via: broker, mvpd: Acme_Promo, device: tv, identity: pat@example.com, resource: acme-sports}
    expect: {decision: Permit, source: temppass, ttl: 24h}
  - say: The account a-to-m lacks the channels whose ids begin with N to Z.
    login: {subscriber: a-to-m, via: broker, mvpd: Acme_Cable}
  - preauthorize: {subscriber: a-to-m, via: broker, mvpd: Acme_Cable, resource: [kids, Movies, news, Sports]}
    expect: {decision: [Permit, Permit, Deny, Deny]}
  - say: The account's name picks the outcome.
    login: {subscriber: parental, via: broker, mvpd: Acme_Cable}
  - authorize: {subscriber: parental, via: broker, mvpd: Acme_Cable, resource: acme-sports}
    expect: {error: authorization_denied_by_parental_controls}
  - login: {subscriber: outage, via: broker, mvpd: Acme_Cable}
  - authorize: {subscriber: outage, via: broker, mvpd: Acme_Cable, resource: acme-sports}
    expect: {error: network_received_error}
