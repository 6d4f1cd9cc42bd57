# Two networks' apps share one login, and one logout.
#   mvpdsim run demo-sso --step
version: 1
description: "Demo: two apps share a login by single sign-on, and a logout ends it in both."
mvpd:
  id: BeaconCable
  name: Beacon Cable

channels:
  NewsNow: {}
  SportsOne: {}

packages:
  basic: {channels: [NewsNow, SportsOne]}

subscribers:
  - {id: noor, name: Noor Example, packages: [basic]}

broker:
  sso: [apple, platform, service-token]

script:
  - say: Noor opens the news app on her Roku, and signs in with her cable account. The app sends the Roku's identity along.
    login: {subscriber: noor, via: broker, requestor: NewsApp, device: living-room, platform: roku, sso: platform}
    expect: {login: password}

  - say: She opens the sports app. It sends the same identity, so the broker asks for no login.
    login: {subscriber: noor, via: broker, requestor: SportsApp, device: living-room, sso: platform}
    expect: {login: skipped}

  - say: The match plays.
    authorize: {subscriber: noor, resource: SportsOne, via: broker, requestor: SportsApp, device: living-room, sso: platform}
    expect: {decision: Permit, source: mvpd}

  - say: The neighbour's Roku has another identity, and gets nothing from her login.
    authorize: {resource: SportsOne, via: broker, requestor: SportsApp, device: next-door, platform: roku, sso: platform}
    expect: {error: authenticated_profile_missing}

  - say: She logs out in the sports app.
    logout: {subscriber: noor, via: broker, requestor: SportsApp, device: living-room, sso: platform}

  - say: The news app is logged out too.
    authorize: {subscriber: noor, resource: NewsNow, via: broker, requestor: NewsApp, device: living-room, sso: platform}
    expect: {error: authenticated_profile_missing}

  - say: Her Apple TV is signed in with Beacon Cable in its settings. There the app needs no login page at all.
    login: {subscriber: noor, via: broker, requestor: NewsApp, device: bedroom, platform: tvos, sso: apple}
    expect: {login: partner}

  - say: The news plays.
    authorize: {subscriber: noor, resource: NewsNow, via: broker, requestor: NewsApp, device: bedroom, sso: apple}
    expect: {decision: Permit}
