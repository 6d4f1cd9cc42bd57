# An MVPD whose systems have not changed in years. A broker that copes with both this and "default"
# has few assumptions left. Play it with "mvpdsim run legacy".
version: 1
description: An old stack, with SHA-1, renamed attributes, one channel a request and no TTL.
mvpd:
  id: RabbitEarsCable
  name: Rabbit Ears Cable
  entity_id: https://idp.rabbitears.example.com/saml

dialect:
  statement: element # the spelling of Adobe's published example, which the schema does not allow
  sign: assertion # the response around it has no signature
  signature_algorithm: rsa-sha1
  channel_only: true # shows and episodes are decided as their channel
  single_resource: true # so a broker must preauthorize with one query for each
  attribute_names:
    MaxTVRating: vchip
    MaxMovieRating: mpaa
    zip: postalCode
    hba_status: none # left out

login:
  ttl: 7d
  home_based: false
  refuse_inactive: true # dave gets no further than the login page
  authorized_resources: true # the login lists the subscriber's channels

permit:
  ttl: none # no re-authz and no NotOnOrAfter: the broker needs a fallback

broker:
  authorization: soap
  preauthorize: each
  fallback_ttl: 6h

channels:
  NewsNow: {}
  DramaDock:
    rating: TV-14
    content: {night-shift: {rating: TV-MA}}
  Cinema: {rating: PG-13}

packages:
  basic: {channels: [NewsNow, DramaDock]}

subscribers:
  - {id: alice, name: Alice Example, packages: [basic], zip: "94110"}
  - {id: carol, name: Carol Example, packages: [basic], max_tv_rating: TV-14, max_movie_rating: PG-13}
  - {id: dave, name: Dave Example, packages: [basic], status: suspended}

script:
  - login: alice
  - say: A Permit says nothing of how long it lasts.
    authorize: {subscriber: alice, resource: NewsNow, via: soap}
    expect: {decision: Permit, ttl: none}
  - say: Two resources in one request are refused.
    authorize: {subscriber: alice, resource: [NewsNow, Cinema]}
    expect: {decision: [Indeterminate, Indeterminate]}
  - say: Only the channel counts, so a TV-MA show passes a TV-14 limit. The app must enforce that itself.
    authorize: {subscriber: carol, resource: night-shift, rating: TV-MA}
    expect: {decision: Permit}
  - say: A suspended account gets no further than the login page.
    login: {subscriber: dave, via: broker}
    expect: {login: refused}
  - say: A login ends after a week.
    advance: 7d
  - authorize: {subscriber: alice, resource: NewsNow}
    expect: {decision: Deny, reason: login-ended}
  - say: A broker hides all this from the app. It asks once for each resource…
    login: {subscriber: alice, via: broker}
  - preauthorize: {subscriber: alice, resource: [NewsNow, Cinema], via: broker}
    expect: {decision: [Permit, Deny]}
  - say: …and falls back on a TTL of its own.
    authorize: {subscriber: alice, resource: NewsNow, via: broker}
    expect: {decision: Permit, ttl: 6h}
