# Free viewing with no login, as the broker offers it. Play it with "mvpdsim run temp-pass".
# To an app, each pass is one more MVPD in the configuration, with isTempPass set.
version: 1
description: A ten-minute preview and a promotion of two titles, both with no login.
mvpd:
  id: MeadowCable
  name: Meadow Cable

channels:
  NewsNow: {}
  Cinema:
    content: {paper-kites: {}, night-shift: {}, long-tide: {}}

packages:
  basic: {channels: [NewsNow, Cinema]}

subscribers:
  - {id: alice, packages: [basic]}

broker:
  temp_passes:
    # The basic kind permits everything. Its time starts at a device's first authorization.
    - {id: TempPass, name: Free Preview, ttl: 10m}
    # max_resources makes it promotional. It follows the device, and the identity in AP-TempPass-Identity.
    - {id: PromoPass, name: Two Free Titles, ttl: 24h, max_resources: 2}

script:
  - say: A pass needs no login.
    login: {via: broker, mvpd: TempPass, device: tv}
    expect: {login: skipped}
  - say: Browsing does not start it.
    preauthorize: {via: broker, mvpd: TempPass, device: tv, resource: [NewsNow, Cinema]}
    expect: {decision: [Permit, Permit], source: temppass}
  - advance: 1h
  - say: Playing does.
    authorize: {via: broker, mvpd: TempPass, device: tv, resource: NewsNow}
    expect: {decision: Permit, source: temppass, ttl: 10m}
  - advance: 11m
  - say: The preview is over on this device…
    authorize: {via: broker, mvpd: TempPass, device: tv, resource: NewsNow}
    expect: {error: temporary_access_duration_limit_exceeded}
  - say: …and not on another.
    authorize: {via: broker, mvpd: TempPass, device: phone, resource: NewsNow}
    expect: {decision: Permit}

  - say: The promotion is good for two titles.
    authorize: {via: broker, mvpd: PromoPass, device: tv, identity: pat@example.com, resource: paper-kites}
    expect: {decision: Permit}
  - authorize: {via: broker, mvpd: PromoPass, device: tv, identity: pat@example.com, resource: night-shift}
    expect: {decision: Permit}
  - authorize: {via: broker, mvpd: PromoPass, device: tv, identity: pat@example.com, resource: long-tide}
    expect: {error: temporary_access_resources_limit_exceeded}
  - say: Those two can be watched again.
    authorize: {via: broker, mvpd: PromoPass, device: tv, identity: pat@example.com, resource: paper-kites}
    expect: {decision: Permit}
  - say: Another device does not help…
    authorize: {via: broker, mvpd: PromoPass, device: phone, identity: pat@example.com, resource: long-tide}
    expect: {error: temporary_access_resources_limit_exceeded}
  - say: …nor does another address.
    authorize: {via: broker, mvpd: PromoPass, device: tv, identity: sam@example.com, resource: long-tide}
    expect: {error: temporary_access_resources_limit_exceeded}

  - say: A subscription does.
    login: {via: broker, subscriber: alice, device: tv}
  - authorize: {via: broker, subscriber: alice, device: tv, resource: long-tide}
    expect: {decision: Permit, source: mvpd}
