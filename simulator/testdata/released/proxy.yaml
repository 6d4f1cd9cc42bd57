# A proxy MVPD: one company runs logins and authorization for several small providers.
# Play it with "mvpdsim run proxy".
#
# A broker picks one of them in its AuthnRequest:
#
#   <samlp:Scoping><samlp:IDPList><samlp:IDPEntry ProviderID="PineHollowTV"/></samlp:IDPList></samlp:Scoping>
#
# The login page then bears that provider's name, and its entity id comes back as Issuer and
# NameQualifier, also in the signed XACML answers for that login. Endpoints and key stay the proxy's.
version: 1
description: One IdP and PDP in front of three small providers, each with its own issuer.
mvpd:
  id: CountrysideHub
  name: Countryside Hub

login:
  proxied:
    - {id: PineHollowTV, name: Pine Hollow TV} # the entity id defaults to the id
    - {id: MillpondCable, name: Millpond Cable}
    - {id: SaltFlatCoop, name: Salt Flat Cooperative, entity_id: "https://idp.saltflat.example.com"}

channels:
  NewsNow: {}
  Cinema: {rating: PG-13}

packages:
  basic: {channels: [NewsNow]}
  premium: {includes: [basic], channels: [Cinema]}

# The proxied providers share the catalog and the subscribers.
subscribers:
  - {id: alice, name: Alice Example, packages: [premium]}
  - {id: bob, name: Bob Example, packages: [basic]}

broker:
  authorization: soap # signed answers, whose Issuer the broker compares with the login's

script:
  - say: An app sees each small provider as an MVPD of its own, and alice picks hers.
    login: {subscriber: alice, via: broker, mvpd: PineHollowTV}
  - authorize: {subscriber: alice, resource: Cinema, via: broker, mvpd: PineHollowTV}
    expect: {decision: Permit}
  - say: Her login is none at another provider behind the same proxy.
    authorize: {subscriber: alice, resource: Cinema, via: broker, mvpd: MillpondCable}
    expect: {error: authenticated_profile_missing}
  - say: A provider with an entity id of its own works alike.
    login: {subscriber: bob, via: broker, mvpd: SaltFlatCoop}
  - authorize: {subscriber: bob, resource: NewsNow, via: broker, mvpd: SaltFlatCoop}
    expect: {decision: Permit}
  - authorize: {subscriber: bob, resource: Cinema, via: broker, mvpd: SaltFlatCoop}
    expect: {error: authorization_denied_by_mvpd}
