# Obligations are what a broker must do when it enforces a decision. Each channel here gives another set.
# Play it with "mvpdsim run obligations".
#
#   log          Permit   record the viewing
#   re-authz     Permit   ask again after the TTL, which it carries in seconds
#   upgrade      Deny     offer a larger package
#   restrict-pc  Deny     say that parental controls apply
version: 1
description: Each well-known obligation, custom ones, and Permits with a short TTL or none.
mvpd:
  id: LedgerCable
  name: Ledger Cable

channels:
  NewsNow: {}
  FightNight: {}
  RerunRoad: {}
  CivicHall: {}
  SportsOne: {}
  PitchSide: {}
  Cinema: {}
  AfterHours: {rating: NC-17}

packages:
  basic: {channels: [NewsNow, FightNight, RerunRoad, CivicHall, SportsOne, PitchSide, AfterHours]}

subscribers:
  - {id: alice, packages: [basic], max_movie_rating: R}
  - {id: bob} # has no package

# What a Permit gets unless a rule says otherwise.
permit:
  ttl: 12h
  obligations: [log, re-authz]

# A rule without a decision lets nobody in: it sets the terms for those who are entitled anyway,
# and takes from "permit" what it leaves out.
rules:
  - name: short-ttl
    when: {resource: FightNight}
    then: {ttl: 5m}
  - name: no-ttl # drops re-authz, to test a broker's fallback
    when: {resource: RerunRoad}
    then: {ttl: none}
  - name: no-obligations
    when: {resource: CivicHall}
    then: {obligations: []}
  - name: stream-limit # any other obligation is a URN, and may have arguments
    when: {resource: SportsOne}
    then:
      obligations:
        - re-authz
        - id: urn:example:obligations:max-streams
          assignments:
            - {id: "urn:example:streams", type: integer, value: 2}
  - name: season-pass # a Deny has only the obligations that its rule lists
    when: {resource: PitchSide}
    then:
      decision: Deny
      message: This match needs a season pass.
      obligations: [upgrade, "urn:example:obligations:show-offer"]

script:
  - say: An ordinary Permit has the terms under "permit".
    authorize: {subscriber: alice, resource: NewsNow}
    expect: {decision: Permit, obligations: [log, re-authz], ttl: 12h}
  - say: A rule shortens the TTL and keeps the obligations…
    authorize: {subscriber: alice, resource: FightNight}
    expect: {decision: Permit, obligations: [log, re-authz], ttl: 5m}
  - say: …but lets nobody in.
    authorize: {subscriber: bob, resource: FightNight}
    expect: {decision: Deny, reason: not-subscribed}
  - say: Without a TTL there is no re-authz.
    authorize: {subscriber: alice, resource: RerunRoad}
    expect: {decision: Permit, obligations: [log], ttl: none}
  - say: A Permit may have no obligations at all.
    authorize: {subscriber: alice, resource: CivicHall}
    expect: {decision: Permit, obligations: []}
  - say: A custom obligation stands beside a well-known one.
    authorize: {subscriber: alice, resource: SportsOne}
    expect: {decision: Permit, obligations: [re-authz, "urn:example:obligations:max-streams"]}
  - say: A channel outside the packages gives upgrade.
    authorize: {subscriber: alice, resource: Cinema}
    expect: {decision: Deny, obligations: [upgrade]}
  - say: A rating above the limit gives restrict-pc.
    authorize: {subscriber: alice, resource: AfterHours}
    expect: {decision: Deny, obligations: [restrict-pc]}
  - say: A rule's Deny has the rule's obligations.
    authorize: {subscriber: alice, resource: PitchSide}
    expect: {decision: Deny, reason: rule, obligations: [upgrade, "urn:example:obligations:show-offer"]}
