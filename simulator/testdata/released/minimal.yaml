# The smallest useful scenario. Start your own from it:
#   mvpdsim scenarios minimal > my.yaml
version: 1
description: One channel, one subscriber who has it and one who does not.
mvpd:
  id: MiniCable

channels:
  NewsNow: {}

packages:
  basic: {channels: [NewsNow]}

# A subscriber's subject token is the base64 of its id, and its password is "password".
subscribers:
  - {id: alice, packages: [basic]}
  - {id: bob}

# Optional: steps that "mvpdsim run" plays and checks.
script:
  - authorize: {subscriber: alice, resource: NewsNow}
    expect: {decision: Permit, obligations: [log, re-authz], ttl: 24h}
  - authorize: {subscriber: bob, resource: NewsNow}
    expect: {decision: Deny, reason: not-subscribed, obligations: [upgrade]}
