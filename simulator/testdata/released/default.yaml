# A believable pay-TV provider, with a named subscriber for each outcome. All brands are invented.
# Save it with "mvpdsim scenarios default > my.yaml", serve that, and edits apply as you save.
version: 1
description: A provider with 40 channels, four tiers and a subscriber for each outcome.
seed: 42 # the same seed gives the same generated subscribers everywhere
mvpd:
  id: ExampleCable
  name: Example Cable

# network → channel → content. Content inherits the rating of its nearest ancestor.
channels:
  # A request may use an alias in place of the id. This one is in Adobe's published example.
  NewsNow: {aliases: ["urn:tve:tms:1234"]}
  WorldDesk: {}
  TickerLine: {}
  SkyGauge: {rating: TV-G}
  CivicHall: {rating: TV-G}
  LocalOne: {in_home_only: true} # only in the subscriber's home_networks
  LocalTwo: {in_home_only: true}
  ShopAisle: {rating: TV-G}

  KidsZone: {network: Acme, rating: TV-Y}
  TinyTrails: {network: Acme, rating: TV-Y}
  ToonHarbor: {network: Acme, rating: TV-Y7}
  TweenScene: {network: Acme, rating: TV-PG}
  FamilyDen: {network: Acme, rating: TV-G}

  HearthAndHome: {network: Larkspur, rating: TV-G}
  SkilletTV: {network: Larkspur, rating: TV-G}
  FarTrek: {network: Larkspur, rating: TV-PG}
  WildAcre: {network: Larkspur, rating: TV-PG}
  PastTense: {network: Larkspur, rating: TV-PG}
  LabNotes: {network: Larkspur, rating: TV-PG}
  GearShed: {network: Larkspur, rating: TV-PG}

  LaughLoft: {network: Bluewhistle, rating: TV-14}
  DramaDock: {network: Bluewhistle, rating: TV-14}
  CaseFile: {network: Bluewhistle, rating: TV-14}
  StarHatch: {network: Bluewhistle, rating: TV-14}
  RerunRoad: {network: Bluewhistle, rating: TV-PG}
  TuneTower: {network: Bluewhistle, rating: TV-14}
  CanalFarol: {rating: TV-PG}
  NovelaNube: {rating: TV-14}

  SportsOne: {network: Pennantry}
  SportsTwo: {network: Pennantry}
  CampusField: {network: Pennantry}
  PitchSide: {network: Pennantry}
  LapCounter: {network: Pennantry}
  NineteenthTee: {network: Pennantry}

  Cinema:
    network: Reelwick
    rating: PG-13
    content:
      paper-kites: {rating: G}
      night-shift:
        rating: TV-MA
        content: {night-shift-s1e1: {}, night-shift-s1e2: {}}
  CinemaClassic: {network: Reelwick, rating: PG}
  CinemaAction: {network: Reelwick, rating: R}
  CinemaIndie: {network: Reelwick, rating: R}
  AfterHours: {rating: NC-17}
  FightNight: {rating: TV-14} # in no package: à la carte only

# A package may name a network, a channel or content, and grants all below it.
packages:
  basic:
    channels: [NewsNow, SkyGauge, CivicHall, LocalOne, LocalTwo, ShopAisle, Acme]
  plus:
    includes: [basic]
    channels: [WorldDesk, TickerLine, Larkspur, Bluewhistle, CanalFarol, NovelaNube]
  sports:
    includes: [basic]
    channels: [Pennantry]
  premium:
    includes: [plus, sports]
    channels: [Reelwick, AfterHours]

# A subscriber's subject token is the base64 of its id, and its password is "password".
subscribers:
  - id: alice # has every package; LocalOne only from 192.0.2.0/24
    name: Alice Example
    packages: [premium]
    zip: "94110"
    household: h-1
    home_networks: [192.0.2.0/24]
  - id: bob # Cinema gives Deny with the upgrade obligation
    name: Bob Example
    packages: [basic]
    zip: "60614"
    tokens: ["{Base64 Data}"] # the literal token of Adobe's published example
  - id: carol # night-shift gives Deny with restrict-pc
    name: Carol Example
    packages: [premium]
    max_tv_rating: TV-14
    max_movie_rating: PG-13
  - {id: dave, name: Dave Example, packages: [premium], status: suspended}
  - {id: erin, name: Erin Example, packages: [premium], zip: "02134"} # meets the blackout rule
  - {id: finn, name: Finn Example, packages: [basic], max_tv_rating: TV-PG, block_unrated: true}
  - {id: gina, name: Gina Example, packages: [basic], channels: [FightNight]}
  - {id: hugo, name: Hugo Example, packages: [plus], status: cancelled}
  - {id: ivan, name: Ivan Example, packages: [basic]} # meets the billing-error rule

generate:
  - count: 1000 # sub-1 … sub-1000; the numbers below are weights
    prefix: sub
    packages: {basic: 40, plus: 30, sports: 10, premium: 20}
    status: {active: 95, suspended: 3, cancelled: 2}
    max_tv_rating: {none: 80, TV-14: 12, TV-PG: 8}

# What comes with a Permit. These are the defaults.
permit:
  ttl: 24h
  obligations: [log, re-authz]

# The first match wins. A rule with a decision overrides packages, status and limits.
rules:
  - name: blackout
    when: {resource: SportsOne, zip: "021*"}
    then: {decision: Deny, message: This game is not available in your area.}
  - name: billing-error
    when: {subscriber: ivan}
    then: {decision: Indeterminate, message: We cannot check your account just now.}
  - name: short-permits # no decision: it changes only the terms of a Permit
    when: {resource: FightNight}
    then: {ttl: 5m}

# "mvpdsim run default" plays these steps and checks them.
script:
  - authorize: {subscriber: alice, resource: Cinema}
    expect: {decision: Permit, obligations: [log, re-authz], ttl: 24h}
  - authorize: {subscriber: bob, resource: ["urn:tve:tms:1234", Cinema, NoSuchChannel]}
    expect: {reason: [entitled, not-subscribed, unknown-resource]}
  - authorize: {subscriber: carol, resource: night-shift}
    expect: {reason: parental-control, obligations: [restrict-pc]}
  - authorize: {subscriber: finn, resource: NewsNow}
    expect: {reason: parental-control}
  - authorize: {subscriber: dave, resource: NewsNow}
    expect: {reason: account-inactive}
  - authorize: {subscriber: erin, resource: SportsOne}
    expect: {decision: Deny, reason: rule}
  - authorize: {subscriber: ivan, resource: NewsNow}
    expect: {decision: Indeterminate}
  - authorize: {subscriber: gina, resource: FightNight}
    expect: {decision: Permit, ttl: 5m}
  - authorize: {subscriber: alice, resource: LocalOne, ip: 192.0.2.4}
    expect: {decision: Permit}
  - authorize: {subscriber: alice, resource: LocalOne, ip: 203.0.113.9}
    expect: {reason: in-home-only}
