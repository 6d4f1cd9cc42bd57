version: 1
description: Every section of format version 1.
seed: 0
mvpd: {id: FrozenCable, name: Frozen Câble, entity_id: "https://idp.example.com"}
channels:
  NewsNow: {aliases: "urn:tve:tms:1234"}
  KidsZone: {network: Acme, rating: tv_y}
  no: {in_home_only: yes}
  Cinema:
    rating: pg13
    content:
      night-shift: {rating: TV-MA, content: {night-shift-s1e1: }}
packages:
  basic: {channels: [NewsNow, Acme, no]}
  sports:
  premium: {includes: basic, channels: [Cinema]}
subscribers:
  - &alice
    id: alice
    name: Alice Example
    packages: [premium]
    max_tv_rating: TV-14
    max_movie_rating: PG-13
    block_unrated: true
    zip: 02134
    household: h-1
    home_networks: [192.0.2.0/24, "2001:db8::1"]
    attributes: {language: en}
  - {<<: *alice, id: on, username: bob, password: 007, name: , status: canceled, channels: KidsZone, tokens: "{Base64 Data}"}
  - {id: viewer-2, packages: sports}
subscriber_files: people.csv
generate:
  - count: 5
    prefix: viewer
    packages: {basic: 70, premium: 29.5, none: 0.5}
    status: active
    max_tv_rating: {none: 80, TV-14: 20}
    max_movie_rating: R
    except: [viewer-2, viewer-4]
permit: {ttl: 1h30m, obligations: [log, re-authz]}
rules:
  - name: blackout
    when:
      subscriber: [alice, "viewer-*"]
      package: basic
      resource: [NewsNow, "night-*"]
      rating: [tv14, NR]
      zip: "021*"
      ip: 203.0.113.0/24
      requestor: AcmeApp
      from: 2030-01-31T20:00:00Z
      until: 2030-01-31T23:00:00-05:00
    then: {decision: deny, message: Not available in your area., obligations: upgrade}
  - then: {ttl: none, obligations: [{id: "urn:example:streams", assignments: {id: limit, type: integer, value: 2}}]}
  - {when: {subscriber: zoe}, then: {decision: Indeterminate, status: syntax-error}}
faults:
  - {name: slow, latency: {median: 80ms, p99: 900ms}, probability: 0.1}
  - {when: {subscriber: alice}, after: 1, first: 3, fail: {kind: http, retry_after: 2s, body: busy}}
  - {endpoint: [saml, broker.token], every: 2, latency: {min: 10ms, max: 0.05s}, fail: drip}
  - {rate_limit: 10}
  - {latency: 200ms, fail: {kind: error, code: network_connection_timeout}}
dialect:
  strict: true
  statement: element
  sign: both
  signature_algorithm: rsa-sha512
  verify_queries: true
  channel_only: true
  single_resource: true
  attribute_names: {zip: postal, guid: none}
  reauthz_attribute_id: "urn:example:ttl"
login:
  ttl: 7d
  refuse_inactive: true
  home_based: false
  home_based_ttl: 2h
  access_token_ttl: 90s
  authorized_resources: true
  proxied: {id: TinyCable}
  service_providers: {metadata_file: broker.xml, encrypt: true}
  clients: {id: app, secret: s3cret, redirect_uris: "https://app.example.com/back"}
broker:
  service_providers: AcmeApp
  login: oauth
  authorization: soap
  pdp_url: "https://pdp.example.com/xacml"
  verify_pdp: false
  timeout: 2s
  budget: 3s
  fallback_ttl: none
  platform_ttl: {roku: 1h, mobile: 4h}
  cache: false
  degradation: AuthZAll
  throttle: true
  preauthorize: login
  max_authorize: 2
  max_preauthorize: 9
  resource_format: mrss
  temp_passes: {id: FreeHour, ttl: 1h, max_resources: 3}
script:
  - {say: Alice logs in., login: alice}
  - authorize: {subscriber: alice, resource: Cinema}
    expect: {decision: Permit, reason: entitled, ttl: none}
  - change: {subscriber: alice, packages: [], max_tv_rating: none}
  - advance: 2h
  - logout: alice
