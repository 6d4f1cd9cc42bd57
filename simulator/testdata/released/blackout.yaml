# Rules that deny by place and by time. Play it with "mvpdsim run blackout".
# In "when", all keys must hold, and any one value of a list. The first matching rule with a decision wins.
version: 1
description: A game blacked out by zip code for three hours, a blocked address range and an in-home channel.
mvpd:
  id: HarborCable
  name: Harbor Cable

channels:
  NewsNow: {}
  SportsOne:
    network: Pennantry
    content: {harbor-derby: {}, morning-recap: {}}
  SportsTwo: {network: Pennantry}
  LocalOne: {in_home_only: true} # needs no rule: only from the subscriber's home_networks

packages:
  basic: {channels: [NewsNow, LocalOne, Pennantry]}
  season-pass: {includes: [basic]}

subscribers:
  - {id: local, packages: [basic], zip: "02134", home_networks: [192.0.2.0/24]}
  - {id: fan, packages: [season-pass], zip: "02134"}
  - {id: distant, packages: [basic], zip: "94110"}

rules:
  # A resource stands for all below it: here a network, its channels and their content.
  - name: abroad
    when: {resource: Pennantry, ip: 203.0.113.0/24}
    then: {decision: Deny, message: Live sports are not available abroad.}

  # An exception goes before the rule that it lifts. Its Permit also overrides the account's status and limits.
  - name: pass-holders
    when: {resource: harbor-derby, package: season-pass}
    then: {decision: Permit, ttl: 3h}

  # Times are on the simulator's clock, which a script or POST /_sim/clock sets. "until" is the first moment outside.
  - name: home-market
    when:
      resource: harbor-derby
      zip: ["021*", "022*"] # * stands for any text
      from: 2040-06-09T19:00:00-04:00
      until: 2040-06-09T22:00:00-04:00
    then: {decision: Deny, message: This game is blacked out in your area.}

script:
  - say: An hour before the game.
    set_clock: 2040-06-09T18:00:00-04:00
  - authorize: {subscriber: local, resource: harbor-derby}
    expect: {decision: Permit}
  - say: The game is on.
    advance: 90m
  - say: The home market loses the game, and nothing else.
    authorize: {subscriber: local, resource: [harbor-derby, morning-recap]}
    expect: {decision: [Deny, Permit], reason: [rule, entitled]}
  - say: Viewers elsewhere keep it.
    authorize: {subscriber: distant, resource: harbor-derby}
    expect: {decision: Permit, reason: entitled}
  - say: So do pass holders, whose rule comes first.
    authorize: {subscriber: fan, resource: harbor-derby}
    expect: {decision: Permit, reason: rule, ttl: 3h}
  - say: From the blocked range, even they get no sports.
    authorize: {subscriber: fan, resource: [harbor-derby, SportsTwo, NewsNow], ip: 203.0.113.9}
    expect: {decision: [Deny, Deny, Permit]}
  - say: The game is over.
    advance: 3h
  - authorize: {subscriber: local, resource: harbor-derby}
    expect: {decision: Permit}
  - say: The local channel plays at home…
    authorize: {subscriber: local, resource: LocalOne, ip: 192.0.2.4}
    expect: {decision: Permit}
  - say: …and nowhere else.
    authorize: {subscriber: local, resource: LocalOne, ip: 198.51.100.7}
    expect: {decision: Deny, reason: in-home-only}
