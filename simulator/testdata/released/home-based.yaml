# Home-based authentication: the provider knows a viewer by their home's address, and asks for no
# password. Play it with "mvpdsim run home-based".
#
# To seem to be at home from anywhere, send the header "X-Forwarded-For: 192.0.2.10" with the login.
# To try it in a browser, add 127.0.0.1 to a subscriber's home_networks.
version: 1
description: Logins with no form at home, which are shorter and stop working away from it.
mvpd:
  id: PorchlightFiber
  name: Porchlight Fiber

channels:
  NewsNow: {}
  LocalOne: {in_home_only: true} # a limit on the channel, whatever the kind of login

packages:
  basic: {channels: [NewsNow, LocalOne]}

subscribers:
  - {id: alice, name: Alice Example, packages: [basic], home_networks: [192.0.2.0/24, "2001:db8:a::/48"]}
  - {id: bob, name: Bob Example, packages: [basic]} # has no home network, and always gets the form

login:
  home_based: true # the default; false shows the form to everyone
  home_based_ttl: 8h # default: 24h
  ttl: 30d # a login with a password

script:
  - say: At home, alice is logged in with no form.
    login: {subscriber: alice, ip: 192.0.2.10}
    expect: {login: home-based}
  - authorize: {subscriber: alice, resource: [NewsNow, LocalOne], ip: 192.0.2.10}
    expect: {decision: [Permit, Permit]}
  - say: Any of her home networks will do.
    authorize: {subscriber: alice, resource: NewsNow, ip: "2001:db8:a::7"}
    expect: {decision: Permit}
  - say: She takes her tablet to a café, where that login is good for nothing.
    authorize: {subscriber: alice, resource: NewsNow, ip: 203.0.113.9}
    expect: {decision: Deny, reason: left-home}
  - say: Even at home it ends after 8 hours.
    advance: 8h
  - authorize: {subscriber: alice, resource: NewsNow, ip: 192.0.2.10}
    expect: {decision: Deny, reason: login-ended}
  - say: Away from home she signs in with her password.
    login: {subscriber: alice, ip: 203.0.113.9}
    expect: {login: password}
  - say: That login works anywhere, but not for an in-home channel.
    authorize: {subscriber: alice, resource: [NewsNow, LocalOne], ip: 203.0.113.9}
    expect: {reason: [entitled, in-home-only]}
  - say: Through a broker too, the address alone tells who is at home.
    login: {via: broker, device: tablet, ip: 192.0.2.10}
    expect: {login: home-based}
  - authorize: {via: broker, device: tablet, resource: NewsNow, ip: 203.0.113.9}
    expect: {error: authorization_denied_by_hba_policies}
  - say: Her login with a password lasts for weeks.
    advance: 29d
  - authorize: {subscriber: alice, resource: [NewsNow, LocalOne], ip: 192.0.2.10}
    expect: {decision: [Permit, Permit]}
